package radio

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// G.451 gives no figure but the top of the band. The rest are design values.
const (
	hfLowHz, hfHighHz = 250, 2950

	// hfFullLoad is the level that loads the transmitter fully with no gain. It arrives unchanged.
	hfFullLoad level.DBm0 = -10
	// The transmitter takes less than hfSpeech for a pause.
	hfSpeech level.DBm0 = -36

	// hfLoadingDB is the most that it raises a talker.
	hfLoadingDB = 12
	// hfCarrierDB is the reduced carrier against full load.
	hfCarrierDB = -16

	// hfLongestFrames is the most that the second sky wave may lag the first.
	hfLongestFrames = 2 * channel.RateHz / 1000

	// hfNoise is unweighted, with the receiver's gain at its usual value.
	hfNoise level.DBm0 = -48

	// hfGainRangeDB leaves that noise 5 dB short of operating an echo suppressor (§2.3).
	hfGainRangeDB = 12

	// A crash of static starts at a log-normal level above the noise, and dies away.
	crashesPerS, crashDB, crashDeviationDB, crashDecayS = 0.5, 11, 5, 0.06
)

// HF is the plant of an HF radiotelephone circuit.
type HF struct{}

// Elements returns a link for each section.
func (HF) Elements(at plant.Spec) ([]plant.Element, error) { return eachSection(at, newHFLink) }

// PredictNoise is for a steady path. The receiver's gain raises the noise as it makes up for a fade.
func (HF) PredictNoise(_ plant.Section, c plant.Channel) plant.Noise {
	gainDB := min(c.FadeDB, hfGainRangeDB)
	if c.FixedGain {
		gainDB = 0
	}
	return plant.Noise{Thermal: flatNoise(hfNoise+level.DBm0(gainDB-c.DriveDB), hfLowHz, hfHighHz)}
}

// An hfLink is a single-sideband transmitter, the ionosphere and a receiver (G.451 §2). Between
// its tuner's two halves, full load is an envelope of 1.
type hfLink struct {
	*tuner
	sendFilter, receiveFilter *sidebandFilter
	loader                    loader
	sky                       sky
	gainControl               gainControl
	forced                    forcedFade
	fullLoad, carrier         float64
	restorer                  *restorer // nil unless the loss is to be constant
}

func newHFLink(at plant.Spec) (plant.Element, error) {
	const order, rippleDB = 8, 0.1
	l := &hfLink{
		loader: newLoader(), sky: newSky(at.Random), gainControl: newGainControl(), forced: forcedFade(at.TakesForcedFade),
		fullLoad: level.Line.Peak(hfFullLoad), carrier: level.Gain(hfCarrierDB),
	}
	if at.ConstantLoss {
		l.restorer = &restorer{}
	}
	var err error
	if l.tuner, err = newTuner(at.Plan, at.Layout.Lanes()); err != nil {
		return nil, err
	}
	if l.sendFilter, err = newSidebandFilter(order, hfLowHz, hfHighHz, rippleDB); err != nil {
		return nil, err
	}
	l.receiveFilter, err = newSidebandFilter(order, hfLowHz, hfHighHz, rippleDB)
	return l, err
}

func (l *hfLink) DelaySamples() int {
	return l.tuner.DelaySamples() + l.sendFilter.delaySamples(l.lanes) + l.receiveFilter.delaySamples(l.lanes)
}

func (l *hfLink) Process(frame []float32, set *plant.Setting, w *plant.Workspace) {
	fading, forced := set.Fading, l.forced.carrier(set)
	spoken := l.sendFilter.next(scaled(l.down(frame, w.Vectors), 1/l.fullLoad))
	controlled := func(gain float64) float64 { return set.GainControl*gain + (1 - set.GainControl) }
	sent := scaled(spoken, controlled(l.loader.next(spoken))) + complex(l.carrier, 0)
	// More drive is more power, for which the receiver is lined up.
	arriving := scaled(l.sky.carry(sent, set.Sky, fading), math.Sqrt(forced)) + scaled(l.sky.noise(fading), set.Thermal/set.Drive)
	sideband := l.receiveFilter.next(arriving)
	gain := l.gainControl.next(scaled(arriving, 1/l.carrier), sideband)
	if l.restorer != nil {
		gain *= l.restorer.next(spoken, scaled(sideband, gain), &l.loader)
	}
	l.up(frame, scaled(sideband, controlled(gain)*l.fullLoad), w.Vectors)
}

// A loader is the constant-volume amplifier that keeps the transmitter fully loaded (§2.2). It
// brings the loudest syllables to full load, and holds its gain through a pause.
type loader struct {
	meter, loudest   float64 // powers
	speech, quietest float64
}

func newLoader() loader {
	return loader{loudest: 1, speech: level.PowerRatio(float64(hfSpeech - hfFullLoad)), quietest: level.PowerRatio(-hfLoadingDB)}
}

func (l *loader) next(z complex128) (gain float64) {
	const meterS, recoveryS, peakEnvelopePower = 0.01, 0.4, 4
	l.meter = lag(l.meter, power(z), meterS)
	if l.meter > l.speech {
		l.loudest = max(l.meter, lag(l.loudest, 0, recoveryS), l.quietest)
	}
	return 1 / math.Sqrt(max(l.loudest, power(z)/peakEnvelopePower))
}

// A restorer gives speech the level at which it was spoken (§2.4). A control channel, which is
// taken as perfect, tells it that level and the loader's gain.
type restorer struct{ spoken, received float64 } // powers

func (r *restorer) next(spoken, received complex128, l *loader) (gain float64) {
	const syllableS = 0.02
	r.spoken, r.received = lag(r.spoken, power(spoken), syllableS), lag(r.received, power(received)*l.loudest, syllableS)
	return math.Sqrt(l.loudest * (r.spoken + l.speech) / (r.received + l.speech))
}

// lag moves a value towards a target for one frame.
func lag(value, target, timeConstantS float64) float64 {
	if value += (target - value) * plant.FrameSeconds / timeConstantS; value < 1e-30 {
		return 0
	}
	return value
}

// sky is two sky waves of equal mean power that fade apart, and the noise at the aerial.
type sky struct {
	first, second *scatter
	path          plant.SkyPath
	sent          [hfLongestFrames]complex128
	oldest        int

	random            *rand.Rand
	crashes           clicker
	noisePower, crash float64
}

func newSky(random *rand.Rand) sky {
	return sky{
		first: newScatter(0, random), second: newScatter(0, random), crashes: newClicker(random),
		random:     branch(random),
		noisePower: level.PowerRatio(float64(hfNoise-hfFullLoad)) * channel.RateHz / (hfHighHz - hfLowHz),
	}
}

// carry blends from one steady path, when fading is 0, to the two fading ones.
func (s *sky) carry(z complex128, path plant.SkyPath, fading float64) complex128 {
	if path != s.path {
		s.path = path
		s.first.spread(path.SpreadHz)
		s.second.spread(path.SpreadHz)
	}
	late := s.sent[(s.oldest+hfLongestFrames-int(path.DelayMs*channel.RateHz/1000))%hfLongestFrames]
	s.sent[s.oldest], s.oldest = z, (s.oldest+1)%hfLongestFrames
	return scaled(z, 1-fading) + scaled(s.first.next()*z+s.second.next()*late, fading/math.Sqrt2)
}

func (s *sky) noise(fading float64) complex128 {
	s.crash = lag(s.crash, 0, crashDecayS)
	for range s.crashes.count(crashesPerS * plant.FrameSeconds) {
		s.crash += level.PowerRatio(crashDB + crashDeviationDB*s.random.NormFloat64())
	}
	return gaussian(s.random, s.noisePower*(1+fading*s.crash))
}

// A gainControl makes up for fading (§2.5). It holds the reduced carrier at its usual level,
// unless the carrier lies in a notch and the sideband would then pass full load.
type gainControl struct {
	carrier            [2]complex128 // through two lags
	sideband, strength float64       // powers
	weakest            float64
	frames             int
}

func newGainControl() gainControl {
	return gainControl{strength: 1, weakest: level.PowerRatio(-hfGainRangeDB)}
}

// next takes all that arrives, scaled so that the usual carrier is 1, and the sideband alone.
func (g *gainControl) next(arriving, sideband complex128) (gain float64) {
	const carrierS, meterS, attackS, recoveryS, waitFrames = 0.008, 0.01, 0.005, 0.1, 0.05 * channel.RateHz
	for i := range g.carrier {
		g.carrier[i] = flushed(g.carrier[i] + scaled(arriving-g.carrier[i], plant.FrameSeconds/carrierS))
		arriving = g.carrier[i]
	}
	g.sideband = lag(g.sideband, power(sideband), meterS)
	switch now := max(power(arriving), g.sideband, g.weakest); {
	case g.frames < waitFrames: // for the lags to fill
		g.frames++
	case now > g.strength:
		g.strength = lag(g.strength, now, attackS)
	default:
		g.strength = lag(g.strength, now, recoveryS)
	}
	return 1 / math.Sqrt(g.strength)
}
