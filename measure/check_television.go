package measure

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	pictureBinHz                    = television.RateHz / television.FrameSamples
	firstPictureBin, lastPictureBin = int(television.LowHz / pictureBinHz), int(television.HighHz / pictureBinHz)
)

// isQuietBin leaves a gap of 4 kHz in each 100 kHz of the test signal.
func isQuietBin(bin int) bool { return bin*pictureBinHz%100_000 < 4000 }

// A pictureBench fills a system's television channels with noise that repeats every frame, so that each
// bin of a frame's spectrum is read alone.
type pictureBench struct {
	fft *dsp.RealFFT
	rig rig.Rig
}

// send returns the spectra of the noise, and of what arrives in one channel. The noise has the density of
// the conventional load of G.223, times a gain.
func (p pictureBench) send(number int, gain float64, gaps bool) (sent, received []complex64, err error) {
	const channelHz = 4000
	amplitude := gain * level.Line.Peak(testsignals.MeanChannelPower) / 2 * math.Sqrt(float64(pictureBinHz)/channelHz)
	sent, received = make([]complex64, television.FrameSamples/2+1), make([]complex64, television.FrameSamples/2+1)
	random := rand.New(rand.NewPCG(uint64(p.rig.Scenario.Seed), 0))
	for bin := firstPictureBin; bin < lastPictureBin; bin++ {
		if !gaps || !isQuietBin(bin) {
			sent[bin] = complex64(cmplx.Rect(amplitude, 2*math.Pi*random.Float64()))
		}
	}
	b := p.rig
	b.Wideband = make([]float32, television.FrameSamples)
	p.fft.Inverse(b.Wideband, sent)
	for i := range b.SendingPart().System.Pictures {
		b.Scenario.Services = append(b.Scenario.Services, longlines.Service{Block: pictureName(i + 1)})
	}
	signal, err := receiveFrame(b, number)
	if err == nil {
		p.fft.Forward(received, signal)
	}
	return sent, received, err
}

// noisePerKm returns the mean noise in the gaps, as a telephone channel there would have it.
func (p pictureBench) noisePerKm(number int, load testsignals.Load, gain float64) (float64, error) {
	p.rig.Scenario.Traffic.Load = load
	_, received, err := p.send(number, gain, true)
	var power, bins float64
	for bin := firstPictureBin; bin < lastPictureBin; bin++ {
		if isQuietBin(bin) {
			peak := 2 * cmplx.Abs(complex128(received[bin])) / television.FrameSamples
			power, bins = power+peak*peak/2, bins+1
		}
	}
	return float64(level.DBm0p(level.Line.Level(power/bins*slotWidthHz/pictureBinHz)).PW0p()) / p.rig.LengthKm(), err
}

// matchingDB returns how far below the signal its strongest echo lies, at the edge of the channel that is
// lowest on the line. The response there is cut out by a bell, just wide enough to part the two in time.
func (p pictureBench) matchingDB(number int, picture group.Translation, roundTripS float64) (db, lineHz float64, err error) {
	const reach, lags = 5, 128 // of the bell, in standard deviations
	sent, received, err := p.send(number, 1, false)
	width := min(0.9/roundTripS, 0.5e6) / pictureBinHz
	middle := firstPictureBin + int(reach*width) + 1
	if picture.Sideband == group.Lower {
		middle = lastPictureBin - int(reach*width) - 1
	}
	fft, errFFT := dsp.NewFFT(television.FrameSamples)
	if err = cmp.Or(err, errFFT); err != nil {
		return 0, 0, err
	}
	impulse := make([]complex64, television.FrameSamples)
	for bin := middle - int(reach*width); bin <= middle+int(reach*width); bin++ {
		x := float64(bin-middle) / width
		impulse[bin] = received[bin] / sent[bin] * complex(float32(math.Exp(-x*x/2)), 0)
	}
	fft.Inverse(impulse, impulse)
	size := func(i int) float64 { return cmplx.Abs(complex128(impulse[i%len(impulse)])) }
	var first int
	for i := range impulse {
		if size(i) > size(first) {
			first = i
		}
	}
	var echo float64
	for i := range lags { // a span may be a little longer or shorter than its nominal length
		echo = max(echo, size(first+int(roundTripS*television.RateHz*(0.95+0.5*float64(i)/lags))))
	}
	return min(level.GainDB(size(first)/echo), bestRatioDB), picture.CarrierHz + float64(picture.Sideband)*(float64(middle*pictureBinHz)-television.CarrierHz), nil
}

func (c *checker) television() error {
	system := c.part.System
	if len(system.Pictures) == 0 {
		return nil
	}
	fft, err := dsp.NewRealFFT(television.FrameSamples)
	if err != nil {
		return err
	}
	span, circuit := pictureBench{fft, c.rig.Still()}, pictureBench{fft: fft}
	span.rig.Scenario.Route.Model, span.rig.Scenario.Route.SecondOrder, span.rig.Scenario.Route.ThirdOrder = line.Exact, false, false
	s := c.scenario
	s.Route.LengthKm, s.Route.Model, s.Route.TerminalNoise, s.Route.ExtraDelayMs = system.Limits.ReferenceKm, line.Lumped, false, 0
	if circuit.rig, err = c.rig.On(s); err != nil {
		return err
	}
	for i, picture := range system.Pictures {
		thermal, errThermal := circuit.noisePerKm(i+1, testsignals.None, 0)
		loaded, errLoaded := circuit.noisePerKm(i+1, testsignals.Noise, level.Gain(s.Traffic.LevelDB))
		matchingDB, lineHz, err := span.matchingDB(i+1, picture, system.Cable.DelayMs(2*system.SpanKm)/1000)
		if err = cmp.Or(errThermal, errLoaded, err); err != nil {
			return err
		}
		var one Report
		one.judge(limitOf(system, system.Limits.PictureThermalPW0pPerKm, "thermal noise in a television channel", AtMost, "pW0p/km"), thermal, pictureName(i+1))
		one.judge(limitOf(system, system.Limits.PictureNoisePW0pPerKm, "all the line's noise in a television channel", AtMost, "pW0p/km"), loaded, pictureName(i+1))
		one.judge(limitOf(system, system.Limits.PictureMatchingDB, "loss of a span's echo, N", AtLeast, "dB"), matchingDB, fmt.Sprintf("%.0f kHz", lineHz/1000)).as(Constant, true)
		c.addWorse(one, "")
	}
	return nil
}
