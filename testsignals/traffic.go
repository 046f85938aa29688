package testsignals

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

// MeanChannelPower is the mean over time and over many channels in the busy hour (G.223 §1).
const MeanChannelPower level.DBm0 = -15

// Design values.
const (
	// tickFrames is the time between the instants at which any channel's level may change: 8 ms, a tick.
	tickFrames = 64
	// fadeFrames is the time constant with which it then moves, so that it does not click: 10 ms.
	fadeFrames = 80
	// fadeOutTicks is the time with no load after which the faders are far enough down to stop: 256 ms, or 220 dB.
	fadeOutTicks = 32

	// g232NoiseBandwidthHz is the noise bandwidth of the precision channel filter for the band of G.232.
	g232NoiseBandwidthHz = 3220
	// bandwidthStepHz is the step with which that of any other band is integrated.
	bandwidthStepHz = 10
)

// Each source of chance draws from a random stream of its own. The numbers seed the streams, so a change of order
// would change the traffic.
const (
	gaussianStream = iota
	talkerStream
	uniformStream
	playerStream
	signallerStream
)

// A Load is a kind of traffic.
type Load string

const (
	// Speech is a talker on each channel, who speaks a quarter of the time, at a level of
	// their own, with the spectrum of G.227.
	Speech Load = "speech"
	// Voices is Speech in words, which each talker says at a speed of their own. A tenth of
	// the channels carry the signalling and telegraph tones of G.223 §1 instead.
	Voices Load = "voices"
	// Noise is the conventional load of G.223 §2, flat over the channels.
	Noise Load = "noise"
	// None leaves the channels idle.
	None Load = "none"
)

// Traffic fills frames with an independent signal in each busy lane. Levels count what
// lies within the channel's band.
//
// Every load is a source of unit power in each lane, through a fader. Once a tick, each
// lane's fader is given a new level, which is how talkers start and stop.
type Traffic struct {
	lanes int
	seed  uint64

	load     Load    // during this tick
	nextLoad Load    // from the next
	gain     float64 // above the conventional load
	fader    *dsp.Fader

	// For Noise.
	gaussian *dsp.Noise
	noiseRMS float64

	// For Speech. Uniform noise is far cheaper, and serves, since speech is not Gaussian anyway.
	uniform      *dsp.Noise
	speechFilter *dsp.IIR
	talkers      []talker // one for each busy lane
	random       *rand.Rand

	// For Voices.
	players []player      // one for each busy lane
	playing []voices.Head // those that have sound during this tick
	deck    *voices.Deck

	sinceTick int // frames
	idleTicks int // in a row, with the load None

	// Frames are made in whole runs of voices.RunFrames. When fewer are asked for, a run is made in spareRun, and
	// unread is the part of it that is still to be given out.
	spareRun []float32
	unread   []float32
}

// NewTraffic returns traffic for a plan's channels, of which those in the busy lanes carry it.
// Its frames have the given number of lanes, a multiple of [dsp.LaneMultiple]: see [group.Layout].
func NewTraffic(load Load, plan *group.Plan, lanes int, busy []int, seed uint64) (*Traffic, error) {
	// G.223 §2.1 starts at twelve channels. Fewer are each as busy as one of those.
	channels := max(len(plan.Channels()), minLoadChannels)
	totalLoad, err := ConventionalLoad(channels)
	if err != nil {
		return nil, err
	}

	lowHz, highHz := plan.VoiceBand()
	// The filter's gain goes into its noise, which spares a pass over the frames.
	sections, filterGain := factorOutGain(g227Filter(lowHz, highHz))
	speechFilter, err := dsp.NewIIR(sections, lanes)
	if err != nil {
		return nil, err
	}
	passedHz, err := noiseBandwidthHz(lowHz, highHz)
	if err != nil {
		return nil, err
	}
	passedShare := passedHz / nyquistHz

	for _, lane := range busy {
		if lane < 0 || lane >= lanes {
			return nil, fmt.Errorf("lane %d is not in a frame of %d", lane, lanes)
		}
	}

	random := rand.New(rand.NewPCG(seed, talkerStream))
	t := &Traffic{
		lanes:        lanes,
		seed:         seed,
		fader:        dsp.NewFader(lanes, fadeFrames),
		gaussian:     dsp.NewNoise(1, seed, gaussianStream),
		noiseRMS:     level.Voice.RMS(totalLoad) / math.Sqrt(float64(channels)*passedShare),
		uniform:      dsp.NewUniformNoise(filterGain, seed, uniformStream),
		speechFilter: speechFilter,
		talkers:      newTalkers(busy, random),
		random:       random,
		deck:         voices.NewDeck(),
		spareRun:     dsp.Floats(voices.RunFrames * lanes),
	}
	t.Say(string(voices.Talk))
	if err := t.Set(load, 0); err != nil {
		return nil, err
	}
	t.Settle()
	return t, nil
}

// factorOutGain returns the filter with each second-order section divided by its B0, and the gain that has been
// taken out.
func factorOutGain(filter dsp.Cascade) (sections dsp.Cascade, gain float64) {
	gain = 1
	for _, s := range filter {
		sections = append(sections, dsp.Section{B0: 1, B1: s.B1 / s.B0, B2: s.B2 / s.B0, A1: s.A1, A2: s.A2})
		gain *= s.B0
	}
	return sections, gain
}

// Say gives the talkers of [Voices] their words.
//
// Deprecated: exported only for this module's own packages. Use a scenario's traffic.recordings.
func (t *Traffic) Say(tape string) {
	t.players = newPlayers(voices.Tape(tape), t.talkers, t.seed)
	t.playing = make([]voices.Head, 0, len(t.talkers))
}

// noiseBandwidthHz returns how much of a flat noise a good channel filter for a band passes: the integral of its power
// gain. Its skirts let a little more through than its nominal band.
func noiseBandwidthHz(lowHz, highHz float64) (float64, error) {
	if lowHz == channel.LowHz && highHz == channel.HighHz {
		return g232NoiseBandwidthHz, nil
	}
	equipment, err := channel.New(channel.Precision)
	if err != nil {
		return 0, err
	}
	equipment, err = equipment.ForBand(lowHz, highHz)
	if err != nil {
		return 0, err
	}

	var passedHz float64
	for hz := bandwidthStepHz / 2.0; hz < nyquistHz; hz += bandwidthStepHz {
		gain := cmplx.Abs(equipment.Response(hz))
		passedHz += gain * gain * bandwidthStepHz
	}
	return passedHz, nil
}

// Set glides to another load, raised by gainDB above the conventional one.
func (t *Traffic) Set(load Load, gainDB float64) error {
	if load != Speech && load != Voices && load != Noise && load != None {
		return fmt.Errorf("no load %q: use %s, %s, %s or %s", load, Speech, Voices, Noise, None)
	}
	t.nextLoad = load
	t.gain = level.Gain(gainDB)
	return nil
}

// Settle ends any glide at once.
func (t *Traffic) Settle() {
	t.tick()
	t.fader.Settle()
}

// Fill writes whole frames. Lanes that are not busy are silent.
func (t *Traffic) Fill(frames []float32) {
	for len(frames) > 0 {
		untilTick := (tickFrames - t.sinceTick) * t.lanes
		written := t.fillSome(frames[:min(len(frames), untilTick)])
		frames = frames[written:]

		t.sinceTick += written / t.lanes
		if t.sinceTick == tickFrames {
			t.sinceTick = 0
			t.tick()
		}
	}
}

// fillSome writes at least the first of some frames, which must not reach past the next tick. It returns the number of
// samples written. Whole runs are generated in place, and the rest by way of the spare run.
func (t *Traffic) fillSome(frames []float32) int {
	runSamples := len(t.spareRun)
	if len(t.unread) == 0 && len(frames) >= runSamples {
		wholeRuns := frames[:len(frames)/runSamples*runSamples]
		t.generate(wholeRuns)
		return len(wholeRuns)
	}

	if len(t.unread) == 0 {
		t.generate(t.spareRun)
		t.unread = t.spareRun
	}
	written := copy(frames, t.unread)
	t.unread = t.unread[written:]
	return written
}

// generate writes whole runs of frames, which must not reach past the next tick: the load's source, through the fader.
func (t *Traffic) generate(frames []float32) {
	if t.idleTicks > fadeOutTicks {
		clear(frames)
		return
	}
	switch t.load {
	case Speech:
		t.uniform.Fill(frames)
		t.speechFilter.Process(frames)
	case Voices:
		t.deck.Play(frames, t.lanes, t.playing)
	default: // Noise, or None while it fades out
		t.gaussian.Fill(frames)
	}
	t.fader.Process(frames)
}

// tick begins a tick. It puts any new load into effect, moves the talkers or the players on, and gives the fader each
// busy lane's level.
func (t *Traffic) tick() {
	t.load = t.nextLoad
	if t.load == None {
		t.idleTicks++
	} else {
		t.idleTicks = 0
	}

	t.playing = t.playing[:0]
	for i := range t.talkers {
		lane := t.talkers[i].lane
		var rms float64
		switch t.load {
		case Speech:
			rms = t.talkers[i].advance(t.random)
		case Voices:
			p := &t.players[i]
			lane = p.lane // the players have the same lanes, but in another order
			var hasSound bool
			rms, hasSound = p.advance()
			if hasSound {
				t.playing = append(t.playing, p.head())
			}
		case Noise:
			rms = t.noiseRMS
		}
		t.fader.Targets[lane] = float32(t.gain * rms)
	}
}
