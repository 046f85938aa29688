package sip

import (
	"time"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// These are design values.
const (
	// interpolationPhases is how many points of the filter's response are tabulated in each sample's time.
	interpolationPhases = 64
	// interpolationPassHz is the top of the band that is kept whole.
	interpolationPassHz = 3400
	// interpolationRejectionDB puts the filter's errors well below those of G.711.
	interpolationRejectionDB = 70

	// loopNaturalRate, in radians a second, is that of the loop that follows a caller's clock. A faster one would
	// turn more of the network's jitter into changes of pitch.
	loopNaturalRate = 0.08
	// maxRateError is the furthest that the two clocks are taken to differ: 5000 parts in a million.
	maxRateError = 0.005
)

// An interpolationFilter is the impulse response of a low-pass filter, at interpolationPhases times the voice's rate.
type interpolationFilter []float64

func newInterpolationFilter() (interpolationFilter, error) {
	const (
		rateHz = interpolationPhases * channel.RateHz
		// imageHz is where the first image of the pass band begins.
		imageHz = channel.RateHz - interpolationPassHz
	)
	return dsp.Kaiser(float64(interpolationPassHz)/rateHz, float64(imageHz)/rateHz, interpolationRejectionDB)
}

// An interpolator gives the value of a signal between its samples, by band-limited interpolation: it weights the
// latest samples with the filter's response at their distances. That delays the signal by half the filter, 1.8 ms.
type interpolator struct {
	filter  interpolationFilter
	history []float32 // the newest is first
}

func newInterpolator(filter interpolationFilter) interpolator {
	return interpolator{filter: filter, history: make([]float32, len(filter)/interpolationPhases+1)}
}

// push takes the next sample.
func (p *interpolator) push(sample float32) {
	copy(p.history[1:], p.history)
	p.history[0] = sample
}

// at returns the signal at a fraction of a sample, from 0 up to 1, after the newest.
func (p *interpolator) at(fraction float64) float32 {
	position := fraction * interpolationPhases
	tap := int(position)
	between := position - float64(tap)

	var sum float64
	for age := 0; tap+1 < len(p.filter); age++ {
		weight := p.filter[tap] + between*(p.filter[tap+1]-p.filter[tap])
		sum += weight * float64(p.history[age])
		tap += interpolationPhases
	}
	return float32(interpolationPhases * sum)
}

// A rateConverter joins a caller to a line that keeps another time, and loses no sample: it is an asynchronous
// sample-rate converter each way. A second-order loop steers the ratio of the two rates, so as to hold the lead of
// the caller's packets at zero. The caller is sent as many samples as it sends.
type rateConverter struct {
	// ratio is the caller's samples for each of the line's. drift is the loop's integral: what the ratio less 1 comes
	// to once the lead is zero.
	ratio float64
	drift float64

	// fromCaller holds the caller's samples, and inPhase is the place of the line's next among them.
	fromCaller interpolator
	inPhase    float64
	// fromLine and outPhase are the same the other way.
	fromLine interpolator
	outPhase float64

	// packet is the next for the caller, of which so many samples are filled.
	packet [stepFrames]float32
	filled int
}

func newRateConverter(filter interpolationFilter) *rateConverter {
	return &rateConverter{ratio: 1, fromCaller: newInterpolator(filter), fromLine: newInterpolator(filter), inPhase: 1}
}

// steer takes the lead of the caller's packets, once in each clockCheckSteps. The loop is critically damped.
func (c *rateConverter) steer(lead time.Duration) {
	const (
		proportionalGain = 2 * loopNaturalRate
		integralGain     = loopNaturalRate * loopNaturalRate
		interval         = clockCheckSteps * stepTime
	)
	c.drift = limitRateError(c.drift + integralGain*lead.Seconds()*interval.Seconds())
	c.ratio = 1 + limitRateError(c.drift+proportionalGain*lead.Seconds())
}

func limitRateError(rateError float64) float64 {
	return max(-maxRateError, min(rateError, maxRateError))
}

// read fills speech, at the line's rate, from the caller's buffer.
func (c *rateConverter) read(speech []float32, playout *playoutBuffer) {
	for i := range speech {
		for c.inPhase >= 1 {
			c.fromCaller.push(playout.next())
			c.inPhase--
		}
		speech[i] = c.fromCaller.at(c.inPhase)
		c.inPhase += c.ratio
	}
}

// appendPackets takes a step of what a caller hears, and appends each packet that it completes: nearly always one.
// A packet waits for the time of its last sample, so that they leave evenly by the caller's clock.
func (c *rateConverter) appendPackets(packets []outgoingPacket, to *caller, heard []float32) []outgoingPacket {
	for frame, sample := range heard {
		c.fromLine.push(sample)
		for c.outPhase < 1 {
			c.packet[c.filled] = c.fromLine.at(c.outPhase)
			c.outPhase += 1 / c.ratio
			c.filled++
			if c.filled == stepFrames {
				packets = append(packets, outgoingPacket{to: to, samples: c.packet, waitFrames: frame})
				c.filled = 0
			}
		}
		c.outPhase--
	}
	return packets
}
