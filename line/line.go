package line

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// tileFrames is how many frames pass through one element before the next has its turn, so that
// the element's state is fetched into the cache once for all of them. It is a design value.
const tileFrames = 8

// latencyStepFrames divides a new line's latency. An even number of frames keeps the phase of every carrier that is
// a multiple of 4 kHz.
const latencyStepFrames = 2

// cachedSamples is how much of the signal a line's last steps take at a time, if a frame is shorter. It stays in the
// first-level cache from one step to the next. It is a design value.
const cachedSamples = 1024

// A line's seed gives independent streams of random numbers, each with one use.
const (
	toleranceStream      = 0  // the plant's tolerances, and the fading of radio paths
	impulseStream        = 1  // the times of impulses
	equipmentNoiseStream = 2  // the noise of terminals and stations
	firstElementStream   = 16 // the thermal noise of the first element; each further one takes the next
)

// A Line is one direction of transmission. It is for one goroutine at a time.
type Line struct {
	frameSamples int
	controls     *controls
	settings     [tileFrames]frameSetting // of the tile in hand
	// steady says that those settings are all alike, and hold for every tile until the conditions change.
	steady    bool
	elements  []plant.Element
	workspace *plant.Workspace

	// padding makes up the elements' delay to latencyFrames.
	padding       *dsp.Delay
	latencyFrames int
	// alarmSources lists the regulators that raise alarms.
	alarmSources []*servo.Loop

	equipmentNoise *dsp.Noise // nil if there is none
	noiseScratch   []float32  // as many whole frames as the last steps take at a time
	impulseRandom  *rand.Rand

	traceHook
	trace *lineTrace // nil unless the sources of a channel are kept apart
}

// New builds a line that starts in the given conditions, with its regulators set for them.
func New(c Config, start Conditions) (*Line, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	if err := start.check(); err != nil {
		return nil, err
	}
	layout, err := group.NewLayout(c.Plan)
	if err != nil {
		return nil, err
	}

	l := &Line{
		frameSamples:  layout.Lanes(),
		controls:      newControls(start),
		workspace:     &plant.Workspace{Vectors: dsp.NewVectors(), Frame: dsp.Floats(layout.Lanes())},
		noiseScratch:  dsp.Floats(max(cachedSamples/layout.Lanes(), 1) * layout.Lanes()),
		impulseRandom: rand.New(rand.NewPCG(c.Seed, impulseStream)),
	}
	if c.EquipmentNoise > 0 {
		l.equipmentNoise = newEquipmentNoise(c.EquipmentNoise, float64(layout.RateHz()), c.Seed)
	}
	if c.Model != Ideal {
		firstFrame := newControls(start).next()
		l.elements, err = buildElements(c, layout, firstFrame.Setting)
		if err != nil {
			return nil, err
		}
	}

	l.padLatency(latencyStepFrames)
	startRegulators(l.elements, l.latencyFrames)
	l.alarmSources = nameAlarmSources(l.elements)
	l.traceHook = sources.NewHook(l.startTrace)
	return l, nil
}

// newEquipmentNoise returns white noise at the line's rate that reads perChannel, psophometrically
// weighted, in every channel.
func newEquipmentNoise(perChannel level.PW0p, rateHz float64, seed uint64) *dsp.Noise {
	bandwidthDB := level.PowerDB(plant.PsophometricBandwidthHz)
	perHz := level.DBm0(perChannel.DBm0p()) - level.DBm0(bandwidthDB)
	rms := level.Line.RMS(perHz) * math.Sqrt(rateHz/2)
	return dsp.NewUniformNoise(rms, seed, equipmentNoiseStream)
}

// padLatency rounds the delay of the elements up to a multiple of stepFrames, and makes the delay
// line that adds the difference.
func (l *Line) padLatency(stepFrames int) {
	var delaySamples int
	for _, element := range l.elements {
		delaySamples += element.DelaySamples()
	}
	l.latencyFrames = paddedFrames(delaySamples, l.frameSamples, stepFrames)
	l.padding = dsp.NewDelay(l.latencyFrames*l.frameSamples - delaySamples)
}

// paddedFrames returns the least multiple of stepFrames that holds a delay.
func paddedFrames(delaySamples, frameSamples, stepFrames int) int {
	stepSamples := stepFrames * frameSamples
	steps := (delaySamples + stepSamples - 1) / stepSamples
	return steps * stepFrames
}

// AllowOddLatency takes a frame from the latency of a new line if it can, and reports whether it has.
// Half the carriers then arrive inverted, unless the receiver's clock is put on by that frame.
//
// Deprecated: exported only for this module's own packages.
func (l *Line) AllowOddLatency() bool {
	l.padLatency(1)
	return l.latencyFrames%2 == 1
}

// LatencyFrames is the time that the line's own filters take. It is far less than the
// cable's propagation time, and should be counted as part of that.
func (l *Line) LatencyFrames() int { return l.latencyFrames }

// Set moves smoothly to new conditions. A ramp that is under way goes on, unless its own target changes.
func (l *Line) Set(c Conditions) error {
	if err := c.check(); err != nil {
		return err
	}
	l.controls.setTarget(c)
	l.steady = false
	return nil
}

// RestartRamps has each of the chosen ramps start afresh from its present value, at the pace of the
// conditions that were last set. [Line.Set] does that only for a ramp whose target changes.
//
// Deprecated: exported only for this module's own packages.
func (l *Line) RestartRamps(temperature, weather, fade bool) {
	c := l.controls
	warmingS, weatherS, fadeS := c.rampTimes(c.target)
	if temperature {
		c.warmingC.restart(warmingS)
	}
	if weather {
		c.wetness.restart(weatherS)
	}
	if fade {
		c.fadeDB.restart(fadeS)
	}
}

// Process carries whole frames of the line signal, in place. It panics on a part of a frame.
func (l *Line) Process(signal []float32) {
	if len(signal)%l.frameSamples != 0 {
		panic("line: the signal is not whole frames")
	}
	for len(signal) > 0 {
		frames := min(len(signal)/l.frameSamples, tileFrames)
		l.processTile(signal, frames)
		signal = signal[frames*l.frameSamples:]
	}
}

// processTile carries the first frames of signal, at most tileFrames, through the whole line: the
// loss of a fault, each element in turn, the padding, and what enters at the stations.
func (l *Line) processTile(signal []float32, frames int) {
	tile := signal[:frames*l.frameSamples]
	frame := func(i int) []float32 { return tile[i*l.frameSamples:][:l.frameSamples] }
	settings := l.nextSettings(frames)

	hasFault := !l.steady || settings[0].faultGain != 1
	if hasFault {
		for i := range settings {
			l.applyGainRamp(frame(i), settings[i].previousFaultGain, settings[i].faultGain)
		}
	}
	sidebands := l.startTracedTile(frames)
	for _, element := range l.elements {
		for i := range settings {
			if sidebands != nil {
				l.workspace.Sources = &sidebands[i]
			}
			element.Process(frame(i), &settings[i].Setting, l.workspace)
		}
	}

	// Frames that have the same setting can take the last steps together.
	step := 1
	if l.steady {
		step = len(l.noiseScratch) / l.frameSamples
	}
	for i := 0; i < frames; i += step {
		piece := tile[i*l.frameSamples : min(i+step, frames)*l.frameSamples]
		l.padding.Process(piece, piece)
		l.addEquipmentNoise(piece, settings[i].equipmentNoiseGain)
		if sidebands != nil {
			l.traceEquipmentNoise(sidebands[i:min(i+step, frames)], settings[i].equipmentNoiseGain)
		}
	}
	if l.controls.target.ImpulsesPerMinute == 0 && sidebands == nil {
		return
	}
	for i := range frames {
		spike := l.addImpulse(frame(i))
		if sidebands != nil {
			l.traceImpulse(&sidebands[i], spike)
		}
	}
}

// nextSettings moves the controls on by some frames, and returns the setting of each.
func (l *Line) nextSettings(frames int) []frameSetting {
	switch {
	case l.steady:
	case l.controls.atRest():
		l.steady = true
		setting := l.controls.next()
		for i := range l.settings {
			l.settings[i] = setting
		}
	default:
		for i := range frames {
			l.settings[i] = l.controls.next()
		}
	}
	return l.settings[:frames]
}

// applyGainRamp scales a frame by a gain that moves linearly from one value, just before the first
// sample, to another at the last.
func (l *Line) applyGainRamp(frame []float32, from, to float64) {
	if from == to {
		if to != 1 {
			l.workspace.Scale(frame, frame, float32(to))
		}
		return
	}
	step := (to - from) / float64(len(frame))
	for i := range frame {
		frame[i] *= float32(from + step*float64(i+1))
	}
}

// addEquipmentNoise adds the noise of the terminals and stations to some frames, scaled by gain.
func (l *Line) addEquipmentNoise(frames []float32, gain float64) {
	if l.equipmentNoise != nil && gain > 0 {
		noise := l.noiseScratch[:len(frames)]
		l.equipmentNoise.Fill(noise)
		l.workspace.AddScaled(frames, noise, float32(gain))
	}
}

// An impulse is a spike on one sample of a frame. The zero value is none.
type impulse struct {
	position int
	height   float32
}

// addImpulse may add a spike to a frame, and returns it. Each frame has the same small chance, so
// the spikes are nearly a Poisson process, at the rate that the conditions give.
func (l *Line) addImpulse(frame []float32) impulse {
	// clickPeak is about the peak of the click that a channel filter makes of a spike whose area is
	// that of a frame of ones.
	const clickPeak = 0.6

	conditions := &l.controls.target
	probability := conditions.ImpulsesPerMinute / 60 / channel.RateHz
	if probability == 0 || l.impulseRandom.Float64() >= probability {
		return impulse{}
	}
	height := level.Line.Peak(conditions.Impulse) * float64(l.frameSamples) / clickPeak
	spike := impulse{position: l.impulseRandom.IntN(l.frameSamples), height: float32(height)}
	frame[spike.position] += spike.height
	return spike
}

// Alarms appends the changes of alarm since the last call. The regulator is "line",
// "line.slope" or "line.curvature". If stations divide the line, ".1", ".2" and so on follow.
func (l *Line) Alarms(dst []group.Alarm) []group.Alarm {
	for _, regulator := range l.alarmSources {
		if state, changed := regulator.Changed(); changed {
			dst = append(dst, group.Alarm{Regulator: regulator.Name, State: group.PilotState(state)})
		}
	}
	return dst
}
