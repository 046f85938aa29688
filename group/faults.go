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

// leakLimit returns the most that a carrier of a rank may leak.
func leakLimit(k Kind) level.DBm0 {
	switch k {
	case KindChannel:
		return -26
	case KindGroup:
		return -47
	case KindMastergroup:
		return -45
	default:
		return -50
	}
}

// SetFaults glides to new faults over about 10 ms.
func (m *Multiplexer) SetFaults(f Faults) {
	m.linePilots.gain.Target, m.blockPilots.gain.Target = level.Gain(f.LinePilotDB), level.Gain(f.BlockPilotDB)
	if m.leaks.gain.Target = f.Leak; f.Leak > 0 && m.leaks.tones == nil {
		m.leaks.tones = dsp.NewTones(m.leakingCarriers())
	}
	m.hum.mains.SetFrequency(f.MainsHz / channel.RateHz)
	m.hum.depth.Target, m.hum.radians.Target = 2*f.Hum, f.JitterDeg/2*math.Pi/180
	if f.Hum > 0 || f.JitterDeg > 0 {
		m.modulator.SetWobble(m.hum.next)
	}
}

// Settle ends any glide at once.
func (m *Multiplexer) Settle() {
	for _, set := range m.toneSets() {
		set.gain.Settle()
	}
	m.hum.depth.Settle()
	m.hum.radians.Settle()
}

func (m *Multiplexer) leakingCarriers() []dsp.Tone {
	var tones []dsp.Tone
	plan, errors := m.terminal.Plan, m.terminal.Carriers
	phases := rand.New(rand.NewPCG(errors.seed, 1))
	leak := func(k Kind, frequencyHz float64) {
		if frequencyHz < 1 { // a channel left at voice frequency has no carrier
			return
		}
		tones = append(tones, anyPhase(m.newTone(frequencyHz, level.Line.Peak(leakLimit(k)-leakLimit(KindChannel))), phases))
	}
	for _, c := range plan.Channels() {
		leak(KindChannel, c.CarrierHz+errors.channelHz(c.Number))
	}
	for _, node := range leakingNodes(plan) {
		leak(node.Kind, node.OriginHz+errors.nodeHz[node.Name])
	}
	return tones
}

// leakingNodes returns the blocks whose carriers reach the line. The parent's filter stops a
// carrier that falls outside its band.
func leakingNodes(plan *Plan) []Node {
	var nodes []Node
	walkNodes(plan, func(node, parent Node) {
		if len(node.CarriersHz) > 0 && parent.LowHz <= node.OriginHz && node.OriginHz <= parent.HighHz {
			nodes = append(nodes, node)
		}
	})
	return nodes
}

// hum is the mains, as it gets into the carrier supplies.
type hum struct {
	mains          dsp.Oscillator
	depth, radians smoothing.Parameter
}

func (h *hum) next() complex64 {
	mains := h.mains.Next()
	return complex64(cmplx.Rect(1+h.depth.Next()*real(mains*mains), h.radians.Next()*imag(mains)))
}
