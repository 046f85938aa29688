package engine

// delayFadeFrames is how long a change of delay takes: 20 ms, a design value.
const delayFadeFrames = 160

// A variableDelay is a delay line whose length can change while it runs. It then cross-fades from the old output to
// the new, so that the change does not click. The zero value has no delay.
type variableDelay struct {
	ring   []float32
	newest int // the index in ring of the latest input

	target int // the delay that has been asked for
	// It is fading from one delay to another while fadeLeft counts down. A further change waits for that to end.
	from, to int
	fadeLeft int
	// filling counts down the samples until a ring that has been lengthened holds the whole target.
	filling int
}

// set asks for a delay. One that is longer than any before takes effect only once the line has filled to that length.
func (d *variableDelay) set(frames int) {
	d.target = frames
	if frames < len(d.ring) {
		return
	}
	// The samples keep their order, with the newest last.
	longer := make([]float32, frames+1)
	added := len(longer) - len(d.ring)
	for age := range d.ring {
		longer[frames-age] = d.delayed(age)
	}
	d.ring = longer
	d.newest = frames
	d.filling += added
}

// settle puts the delay at its target at once. It is for a line that holds only silence.
func (d *variableDelay) settle() {
	d.to = d.target
	d.fadeLeft = 0
	d.filling = 0
}

// delayed returns the input of so many samples before the latest.
func (d *variableDelay) delayed(age int) float32 {
	i := d.newest - age
	if i < 0 {
		i += len(d.ring)
	}
	return d.ring[i]
}

// process delays a lane in place.
func (d *variableDelay) process(lane []float32, stride int) {
	if len(d.ring) == 0 {
		return
	}
	for i := 0; i < len(lane); i += stride {
		d.newest++
		if d.newest == len(d.ring) {
			d.newest = 0
		}
		d.ring[d.newest] = lane[i]
		lane[i] = d.delayed(d.to)
		if d.to != d.target || d.fadeLeft > 0 || d.filling > 0 {
			lane[i] = d.nextOfChange()
		}
	}
}

// nextOfChange returns the output while a change is waiting or under way, and moves that on by a sample.
func (d *variableDelay) nextOfChange() float32 {
	d.filling = max(d.filling-1, 0)
	if d.fadeLeft == 0 && d.filling == 0 && d.to != d.target {
		d.from = d.to
		d.to = d.target
		d.fadeLeft = delayFadeFrames
	}
	if d.fadeLeft == 0 {
		return d.delayed(d.to)
	}
	oldShare := float32(d.fadeLeft) / delayFadeFrames
	d.fadeLeft--
	return oldShare*d.delayed(d.from) + (1-oldShare)*d.delayed(d.to)
}
