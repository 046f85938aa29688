package group

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
	"github.com/longlines-fdm/longlines/level"
)

// Faults are the imperfections of a multiplexer that may change while it runs. The
// zero value has none.
type Faults struct {
	// LinePilotDB and BlockPilotDB are errors in the levels of the line pilots and
	// of all the others. -Inf cuts them off.
	LinePilotDB, BlockPilotDB float64
	// Leak is the amplitude of each channel's leaked carrier against a tone of
	// 0 dBm0. The carriers of the higher blocks leak less, in the proportion of their
	// limits in G.232 §5 and G.233 §11.
	Leak float64
	// Hum is the amplitude of each of two sidebands, at twice MainsHz, against the
	// signal that carries them (G.229).
	Hum float64
	// JitterDeg is the peak-to-peak phase jitter, at MainsHz (G.229).
	JitterDeg float64
	MainsHz   float64
}

// These are the highest levels at which the carrier of each rank may leak to the line.
const (
	channelLeakLimit     level.DBm0 = -26 // G.232 §5
	groupLeakLimit       level.DBm0 = -47 // G.233 §11
	mastergroupLeakLimit level.DBm0 = -45 // G.233 §11
	otherLeakLimit       level.DBm0 = -50 // G.233 §11: supergroups, supermastergroups and assemblies
)

// minCarrierHz tells a real carrier from that of a channel left at voice frequency, which is 0 Hz
// but for its frequency error.
const minCarrierHz = 1

// leakLimit returns the highest level at which the carrier of a block of a rank may leak.
func leakLimit(rank Kind) level.DBm0 {
	switch rank {
	case KindChannel:
		return channelLeakLimit
	case KindGroup:
		return groupLeakLimit
	case KindMastergroup:
		return mastergroupLeakLimit
	default:
		return otherLeakLimit
	}
}

// SetFaults glides to new faults over about 10 ms.
func (m *Multiplexer) SetFaults(f Faults) {
	if m.trace != nil {
		m.trace.setFaults(f)
	}
	m.linePilots.gain.Target = level.Gain(f.LinePilotDB)
	m.blockPilots.gain.Target = level.Gain(f.BlockPilotDB)

	// There is a leaked tone for every channel, so they are made only when first needed.
	m.carrierLeaks.gain.Target = f.Leak
	if f.Leak > 0 && m.carrierLeaks.tones == nil {
		m.carrierLeaks.tones = dsp.NewTones(m.leakedCarriers())
	}

	m.mains.set(f, m.modulator)
	if m.bandPass != nil {
		m.bandPass.mains.set(f, m.bandPass.modulator)
	}
}

// Settle ends any glide at once.
func (m *Multiplexer) Settle() {
	if m.trace != nil {
		m.trace.mains.settle()
	}
	for _, set := range m.toneSets() {
		set.gain.Settle()
	}
	m.mains.settle()
	if m.bandPass != nil {
		m.bandPass.mains.settle()
	}
}

// leakedCarriers returns a tone for each carrier that reaches the line. A channel's is at 0 dBm0,
// for Faults.Leak to scale, and a block's is lower by the difference of their limits.
func (m *Multiplexer) leakedCarriers() []dsp.Tone {
	plan := m.terminal.Plan
	carriers := m.terminal.Carriers
	phases := rand.New(rand.NewPCG(carriers.seed, leakPhaseStream))

	var tones []dsp.Tone
	addLeak := func(rank Kind, frequencyHz float64) {
		if frequencyHz < minCarrierHz {
			return
		}
		amplitude := level.Line.Peak(leakLimit(rank) - channelLeakLimit)
		tone := m.laneTone(frequencyHz, amplitude)
		tones = append(tones, withRandomPhase(tone, phases))
	}
	for _, c := range plan.channels {
		addLeak(KindChannel, c.CarrierHz+carriers.channelErrorHz(c.Number))
	}
	for _, node := range leakingNodes(plan) {
		addLeak(node.Kind, node.OriginHz+carriers.nodeErrorsHz[node.Name])
	}
	return tones
}

// leakingNodes returns the blocks whose carriers reach the line. The parent's filter stops a
// carrier that falls outside its band.
func leakingNodes(plan *Plan) []Node {
	var nodes []Node
	plan.walkNodes(func(node, parent Node) {
		hasCarrier := len(node.CarriersHz) > 0
		inParentBand := parent.LowHz <= node.OriginHz && node.OriginHz <= parent.HighHz
		if hasCarrier && inParentBand {
			nodes = append(nodes, node)
		}
	})
	return nodes
}

// mainsModulation is what the power supply does to all the channel carriers alike (G.229). Hum is
// amplitude modulation at twice the mains frequency, and jitter is phase modulation at the mains
// frequency.
type mainsModulation struct {
	oscillator    dsp.Oscillator
	humDepth      smoothing.Parameter
	peakJitterRad smoothing.Parameter
}

// set glides to the hum and the jitter of some faults. If they have either, it takes over a modulator's carriers.
func (m *mainsModulation) set(f Faults, modulator *channel.Modulator) {
	// Amplitude modulation of depth d makes two sidebands of amplitude d/2.
	m.humDepth.Target = 2 * f.Hum
	peakJitterDeg := f.JitterDeg / 2
	m.peakJitterRad.Target = peakJitterDeg * math.Pi / 180
	m.oscillator.SetFrequency(f.MainsHz / channel.RateHz)
	if f.Hum > 0 || f.JitterDeg > 0 {
		modulator.SetWobble(m.nextGain)
	}
}

// settle ends any glide at once.
func (m *mainsModulation) settle() {
	m.humDepth.Settle()
	m.peakJitterRad.Settle()
}

// nextGain advances by a frame, and returns the complex gain of the carriers. With the mains at a
// phase of θ, that is (1 + depth·cos 2θ)·exp(i·jitter·sin θ).
func (m *mainsModulation) nextGain() complex64 {
	fundamental := m.oscillator.Next()
	secondHarmonic := fundamental * fundamental
	amplitude := 1 + m.humDepth.Next()*real(secondHarmonic)
	phase := m.peakJitterRad.Next() * imag(fundamental)
	return complex64(cmplx.Rect(amplitude, phase))
}
