package sip

import "math"

// The concealer's times, in frames.
const (
	shortestPitch, longestPitch = 40, 120
	matchFrames                 = 160
	fullFrames, fadeFrames      = 80, 400 // a repeat keeps its level, and then dies away
	blendFrames                 = 32
)

// A concealer fills gaps by repeating the last period of the voice's pitch, in the manner of
// G.711 Appendix I but with no delay.
type concealer struct {
	past     [matchFrames + longestPitch]float32 // a ring, whose oldest sample is at oldest
	oldest   int
	period   [longestPitch]float32
	pitch    int
	repeated int // frames since the gap began
	blending int // frames until the repeat is no longer heard
}

// next returns what to play, given a sample or the lack of one.
func (c *concealer) next(x float32, received bool) float32 {
	if !received {
		c.interrupt()
		x = c.repeat()
	} else if c.blending > 0 {
		x += (c.repeat() - x) * float32(c.blending) / (blendFrames + 1)
		c.blending--
	}
	c.past[c.oldest] = x
	c.oldest = (c.oldest + 1) % len(c.past)
	return x
}

// interrupt says that the next sample does not follow from the last.
func (c *concealer) interrupt() {
	if c.blending == blendFrames {
		return
	}
	ago := func(frames int) float32 { return c.past[(c.oldest+len(c.past)-frames)%len(c.past)] }
	best := math.Inf(-1)
	for pitch := shortestPitch; pitch <= longestPitch; pitch++ {
		product, power := 0.0, 1e-12
		for i := 1; i <= matchFrames; i++ {
			earlier := float64(ago(i + pitch))
			product, power = product+float64(ago(i))*earlier, power+earlier*earlier
		}
		if match := product / math.Sqrt(power); match > best {
			best, c.pitch = match, pitch
		}
	}
	for i := range c.pitch {
		c.period[i] = ago(c.pitch - i)
	}
	c.repeated, c.blending = 0, blendFrames
}

func (c *concealer) repeat() float32 {
	if c.repeated == fullFrames+fadeFrames {
		return 0
	}
	x := c.period[c.repeated%c.pitch] * min(1, 1-float32(c.repeated-fullFrames)/fadeFrames)
	c.repeated++
	return x
}
