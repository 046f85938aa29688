package testsignals

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

// The statistics of G.223.
const (
	// MeanChannelPower is the mean over time and over many channels in the busy hour (§1).
	MeanChannelPower level.DBm0 = -15

	activity       = 0.25 // §1
	talkerSpreadDB = 5.8  // Figure 1
)

// The rhythm of speech, design values.
const (
	meanSpurtS                          = 1.0
	shortestSyllableS, longestSyllableS = 0.08, 0.24
	fadeFrames                          = 80
	tickFrames                          = 64 // how often talkers act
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
type Traffic struct {
	lanes int
	seed  uint64
	// Uniform noise is far cheaper, and serves for speech, which is not Gaussian anyway.
	gaussian, uniform *dsp.Noise
	spectrum          *dsp.IIR
	fader             *dsp.Fader
	random            *rand.Rand
	talkers           []talker
	players           []player      // as many as the talkers
	playing           []voices.Head // during this tick
	deck              *voices.Deck
	noiseRMS          float64
	load, next        Load
	gain              float64
	age               int // frames since the last tick
	quietTicks        int
	// Frames are made in whole runs. What has not been asked for yet waits in room.
	ahead, room []float32
}

type talker struct {
	lane                      int
	rms, syllable             float64 // while speaking, and the present share of that
	speaking                  bool
	spurtTicks, syllableTicks int // until the next change
}

// NewTraffic returns traffic for a plan's channels, of which those in the busy lanes carry it.
// Its frames have the given number of lanes, a multiple of [dsp.LaneMultiple]: see [group.Layout].
func NewTraffic(load Load, plan *group.Plan, lanes int, busy []int, seed uint64) (*Traffic, error) {
	// G.223 §2.1 starts at twelve channels. Fewer are each as busy as one of those.
	channels := max(len(plan.Channels()), 12)
	lowHz, highHz := plan.VoiceBand()
	total, err := ConventionalLoad(channels)
	if err != nil {
		return nil, err
	}
	// The filter's gain goes into its noise, which spares a pass.
	filter, rms := g227Filter(lowHz, highHz), 1.0
	for i, s := range filter {
		filter[i].B0, filter[i].B1, filter[i].B2, rms = 1, s.B1/s.B0, s.B2/s.B0, rms*s.B0
	}
	spectrum, err := dsp.NewIIR(filter, lanes)
	if err != nil {
		return nil, err
	}
	passedHz, err := noiseBandwidthHz(lowHz, highHz)
	if err != nil {
		return nil, err
	}
	passedShare := passedHz / (channel.RateHz / 2)
	t := &Traffic{
		lanes: lanes, seed: seed, gaussian: dsp.NewNoise(1, seed, 0), uniform: dsp.NewUniformNoise(rms, seed, 2),
		spectrum: spectrum, fader: dsp.NewFader(lanes, fadeFrames),
		random: rand.New(rand.NewPCG(seed, 1)), deck: voices.NewDeck(), room: dsp.Floats(voices.RunFrames * lanes),
		noiseRMS: level.Voice.RMS(total) / math.Sqrt(float64(channels)*passedShare),
	}
	for i, rms := range talkerLevels(len(busy), t.random) {
		if busy[i] < 0 || busy[i] >= lanes {
			return nil, fmt.Errorf("lane %d is not in a frame of %d", busy[i], lanes)
		}
		speaking := t.random.Float64() < activity
		t.talkers = append(t.talkers, talker{lane: busy[i], rms: rms, speaking: speaking, spurtTicks: t.spurt(speaking)})
	}
	t.Say(string(voices.Talk))
	if err := t.Set(load, 0); err != nil {
		return nil, err
	}
	t.Settle()
	return t, nil
}

// Say gives the talkers of [Voices] their words.
//
// Deprecated: exported only for this module's own packages. Use a scenario's traffic.recordings.
func (t *Traffic) Say(tape string) {
	t.players, t.playing = newPlayers(voices.Tape(tape), t.talkers, t.seed), make([]voices.Head, 0, len(t.talkers))
}

// noiseBandwidthHz returns how much of a flat noise a good channel filter passes. Its skirts
// let a little more through than its nominal band.
func noiseBandwidthHz(lowHz, highHz float64) (float64, error) {
	const usualHz, stepHz = 3220, 10
	if lowHz == channel.LowHz && highHz == channel.HighHz {
		return usualHz, nil
	}
	equipment, err := channel.New(channel.Precision)
	if err == nil {
		equipment, err = equipment.ForBand(lowHz, highHz)
	}
	var passedHz float64
	for hz := stepHz / 2.0; err == nil && hz < channel.RateHz/2; hz += stepHz {
		passedHz += stepHz * math.Pow(cmplx.Abs(equipment.Response(hz)), 2)
	}
	return passedHz, err
}

// talkerLevels returns the levels of n talkers while they speak. They are even quantiles of
// the log-normal law, in random order, so that any seed gives the same total.
func talkerLevels(n int, random *rand.Rand) []float64 {
	rms := make([]float64, n)
	var power float64
	for i, rank := range random.Perm(n) {
		rms[i] = level.Gain(talkerSpreadDB * distuv.UnitNormal.Quantile((float64(rank)+0.5)/float64(n)))
		power += rms[i] * rms[i]
	}
	for i := range rms {
		rms[i] *= level.Voice.RMS(MeanChannelPower) * math.Sqrt(float64(n)/power/activity)
	}
	return rms
}

// Set glides to another load, raised by gainDB above the conventional one.
func (t *Traffic) Set(load Load, gainDB float64) error {
	if load != Speech && load != Voices && load != Noise && load != None {
		return fmt.Errorf("no load %q: use %s, %s, %s or %s", load, Speech, Voices, Noise, None)
	}
	t.next, t.gain = load, level.Gain(gainDB)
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
		chunk := frames[:min(len(frames), (tickFrames-t.age)*t.lanes)]
		if len(t.ahead) == 0 && len(chunk) < len(t.room) {
			t.ahead = t.room
			t.make(t.ahead)
		}
		if len(t.ahead) > 0 {
			chunk = chunk[:copy(chunk, t.ahead)]
			t.ahead = t.ahead[len(chunk):]
		} else {
			chunk = chunk[:len(chunk)/len(t.room)*len(t.room)]
			t.make(chunk)
		}
		if t.age += len(chunk) / t.lanes; t.age == tickFrames {
			t.age = 0
			t.tick()
		}
		frames = frames[len(chunk):]
	}
}

// make writes frames that end before the next tick.
func (t *Traffic) make(frames []float32) {
	// After this many ticks of no load the faders are far enough down to stop.
	const silentTicks = 32
	switch {
	case t.quietTicks > silentTicks:
		clear(frames)
		return
	case t.load == Speech:
		t.uniform.Fill(frames)
		t.spectrum.Process(frames)
	case t.load == Voices:
		t.deck.Play(frames, t.lanes, t.playing)
	default:
		t.gaussian.Fill(frames)
	}
	t.fader.Process(frames)
}

func (t *Traffic) tick() {
	if t.load, t.quietTicks = t.next, t.quietTicks+1; t.load != None {
		t.quietTicks = 0
	}
	t.playing = t.playing[:0]
	for i := range t.talkers {
		lane, rms := t.talkers[i].lane, 0.0
		switch t.load {
		case Speech:
			rms = t.speak(&t.talkers[i])
		case Voices:
			p := &t.players[i]
			if lane = p.lane; p.advance() {
				t.playing, rms = append(t.playing, p.head()), p.rms
			}
		case Noise:
			rms = t.noiseRMS
		}
		t.fader.Targets[lane] = float32(t.gain * rms)
	}
}

// speak moves a talker on by a tick, and returns their level.
func (t *Traffic) speak(k *talker) float64 {
	if k.spurtTicks--; k.spurtTicks <= 0 {
		k.speaking = !k.speaking
		k.spurtTicks = t.spurt(k.speaking)
	}
	if !k.speaking {
		return 0
	}
	if k.syllableTicks--; k.syllableTicks <= 0 {
		k.syllableTicks = ticks(shortestSyllableS + (longestSyllableS-shortestSyllableS)*t.random.Float64())
		k.syllable = math.Sqrt(2 * t.random.Float64()) // its mean square is 1
	}
	return k.rms * k.syllable
}

// spurt draws the length of a spurt of speech, or of a pause.
func (t *Traffic) spurt(speaking bool) int {
	meanS := meanSpurtS
	if !speaking {
		meanS *= (1 - activity) / activity
	}
	return ticks(meanS * t.random.ExpFloat64())
}

func ticks(seconds float64) int { return int(math.Round(seconds * channel.RateHz / tickFrames)) }
