package measure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// filterResponse sends an impulse through one side of the channel modem, with its carrier at 0 Hz.
func filterResponse(t longlines.Terminal, plan *group.Plan, stage Stage) (StageResponse, error) {
	const lanes = dsp.LaneMultiple
	equipment, err := t.Equipment()
	if err == nil {
		equipment, err = equipment.ForBand(plan.VoiceBand())
	}
	if err != nil {
		return StageResponse{}, err
	}
	voice, sideband := dsp.Floats(lanes*responseFrames), dsp.NewComplexFrames(lanes, responseFrames)
	impulse := make([]complex128, responseFrames)
	if stage == Send {
		m, err := equipment.NewModulator(lanes)
		if err != nil {
			return StageResponse{}, err
		}
		m.Tune(0, dsp.Carrier{Gain: 1})
		voice[0] = impulseHeight / 2 // a sideband takes the whole amplitude of a real signal
		m.Process(sideband, voice)
		for i := range impulse {
			impulse[i] = complex128(sideband.At(i, 0)) / impulseHeight
		}
	} else {
		d, err := equipment.NewDemodulator(lanes)
		if err != nil {
			return StageResponse{}, err
		}
		// The output is real, so a second lane takes an impulse in quadrature.
		d.Tune(0, dsp.Carrier{Gain: 1})
		d.Tune(1, dsp.Carrier{Gain: 1})
		sideband.Set(0, 0, 1)
		sideband.Set(0, 1, -1i)
		d.Process(voice, sideband)
		for i := range impulse {
			impulse[i] = complex(float64(voice[i*lanes]), float64(voice[i*lanes+1]))
		}
	}
	return transform(impulse, 0, stepHz-nyquistHz), nil
}

func hybridResponse(s longlines.Scenario) (StageResponse, error) {
	_, config, err := s.Ends()
	if err != nil {
		return StageResponse{}, err
	}
	config.Codec, config.EchoControl = hybrid.Linear, hybrid.NoEchoControl
	end, err := hybrid.NewEnd(config)
	if err != nil {
		return StageResponse{}, err
	}
	signal, party := make([]float32, responseFrames), make([]float32, responseFrames)
	signal[0] = 1
	end.Process(signal, party, signal, party)
	impulse := make([]complex128, responseFrames)
	for i, h := range signal {
		impulse[i] = complex(float64(h), 0)
	}
	return transform(impulse, 0, stepHz), nil
}

// throughResponse compares the middle of each channel of a group, with and without a through
// connection on the way.
func throughResponse(b rig.Rig) (StageResponse, error) {
	const middleHz = nyquistHz / 2
	s := rig.BackToBack(b.Scenario, rig.G232Group, line.Ideal)
	b.Channels = []string{"all"}
	var pair [2][]StageResponse
	var channels []group.Channel
	for i, station := range []string{"none", group.KindGroup.String()} {
		s.Sections = []longlines.Section{{Station: station}, {Station: "none"}}
		b, err := b.On(s)
		if err != nil {
			return StageResponse{}, err
		}
		if pair[i], err = responses(b, 0); err != nil {
			return StageResponse{}, err
		}
		channels = b.All
	}
	var r StageResponse
	for i, c := range slices.Backward(channels) {
		without, with := pair[0][i].At(middleHz), pair[1][i].At(middleHz)
		r.Points = append(r.Points, ResponsePoint{
			rig.OnLine(c, middleHz), with.LossDB - without.LossDB, with.DelayMs - without.DelayMs, math.Remainder(with.PhaseDeg-without.PhaseDeg, 360),
		})
	}
	return r, nil
}

// relativeLoss returns the loss against that at 800 Hz, for the stages whose limits are stated so.
func (r StageResponse) relativeLoss() (hz, lossDB []float64) {
	var referenceDB float64
	if r.Stage.isChannel() {
		referenceDB = r.At(channel.ReferenceHz).LossDB
	}
	for _, p := range r.Points {
		hz, lossDB = append(hz, p.FrequencyHz), append(lossDB, p.LossDB-referenceDB)
	}
	return hz, lossDB
}

func (s Stage) isChannel() bool { return s != Hybrid && s != Through }

// relativeDelay returns the group delay against its least value in the pass band, there and from one
// frequency to another. It is NaN where too little passes.
func (r StageResponse) relativeDelay(fromHz, toHz float64) (hz, delayMs []float64) {
	least := math.Inf(1)
	for _, p := range r.Points {
		passBand := r.Stage == Through || r.lowHz <= p.FrequencyHz && p.FrequencyHz <= r.highHz
		if p.LossDB > deepestLossDB {
			p.DelayMs = math.NaN()
		} else if passBand {
			least = min(least, p.DelayMs)
		}
		if passBand || min(fromHz-stepHz, r.lowHz) < p.FrequencyHz && p.FrequencyHz < max(toHz+stepHz, r.highHz) {
			hz, delayMs = append(hz, p.FrequencyHz), append(delayMs, p.DelayMs)
		}
	}
	floats.AddConst(-least, delayMs)
	return hz, delayMs
}
