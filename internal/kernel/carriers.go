package kernel

import "math"

// Carriers are the oscillators of one vector of lanes. Each steps by Chebyshev's recurrence,
// next = TwiceCos·now - last, which takes half the work of a complex rotation. Its rounding errors add up,
// so [ISA.Restart] sets it afresh from time to time.
type Carriers struct {
	Now, Last [Row]float32   // the phasors of this frame and of the one before
	TwiceCos  [Lanes]float32 // twice the cosine of the angle between them
	Mirror    [Lanes]float32 // -0 where the rows hold the conjugate, else 0
}

// step returns a lane's phasor for this frame, and moves it on to the next.
func (c *Carriers) step(lane int) complexFloat {
	now, last := Rows(c.Now[:]), Rows(c.Last[:])
	phasor := now.at(lane)
	now.set(lane, phasor.scale(c.TwiceCos[lane]).sub(last.at(lane)))
	last.set(lane, phasor)
	return phasor
}

// mirror returns the conjugate of z if the lane is mirrored, and otherwise z. It flips the sign bit, with no branch.
func (c *Carriers) mirror(lane int, z complexFloat) complexFloat {
	z.im = math.Float32frombits(math.Float32bits(z.im) ^ math.Float32bits(c.Mirror[lane]))
	return z
}

// ExactCarriers are what one vector's Carriers restart from, so that their error never grows.
// Each field is a row of complex numbers.
type ExactCarriers struct {
	Phasor [Row]float64 // at the next restart
	Leap   [Row]float64 // the rotation from one restart to the next
	Gain   [Row]float32
	Back   [Row]float32 // the rotation from a frame to the one before
}

// Restart sets each carrier to its exact phasor times its gain, and rotates that phasor on to the next restart.
// fast must not be empty, nor exact shorter.
func (isa ISA) Restart(fast []Carriers, exact []ExactCarriers) {
	_ = exact[len(fast)-1]
	isa.kernels().restart(fast, exact)
}

// restartGo sets both of the values that each recurrence starts from.
func restartGo(fast []Carriers, exact []ExactCarriers) {
	for v := range fast {
		c, e := &fast[v], &exact[v]
		for i := range Lanes {
			phasor := complex(e.Phasor[i], e.Phasor[Lanes+i])
			rounded := complexFloat{re: float32(real(phasor)), im: float32(imag(phasor))}
			now := rounded.mul(Rows(e.Gain[:]).at(i))
			Rows(c.Now[:]).set(i, now)
			Rows(c.Last[:]).set(i, now.mul(Rows(e.Back[:]).at(i)))

			phasor *= complex(e.Leap[i], e.Leap[Lanes+i])
			e.Phasor[i], e.Phasor[Lanes+i] = real(phasor), imag(phasor)
		}
	}
}
