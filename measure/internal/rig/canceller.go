package rig

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A CancellerBench is end B's canceller and digital port, off the circuit.
type CancellerBench struct {
	// Paths are two hybrids with 6 dB of echo loss. If B has an echo path of its own, they are that
	// and its inverse.
	Paths [2]*EchoPath
	// The user's canceller is taken to have both of these, and neither can be switched off.
	HasNLP, HasComfortNoise bool

	rig Rig
	end hybrid.Config
	own longlines.CancellerOpener
}

// An EchoPath is an impulse response.
type EchoPath struct {
	Name string
	taps []float64
}

// A CancellerRun is what a fresh canceller is given. It lasts as long as the far signal.
type CancellerRun struct {
	Far, Near []float32
	// Then replaces Path at ChangeS, unless that is zero. Nil is an open path.
	Path, Then        *EchoPath
	ChangeS           float64
	NLP, ComfortNoise bool
}

// NewCancellerBench takes the canceller from a scenario, or if that has none the built-in one.
func NewCancellerBench(b Rig, s longlines.Scenario) (CancellerBench, error) {
	_, end, err := s.Ends()
	if err != nil {
		return CancellerBench{}, err
	}
	bench := CancellerBench{rig: b, own: s.B.Canceller, end: hybrid.Config{FourWire: true, Codec: end.Codec, TailMs: end.TailMs, Seed: end.Seed}}
	bench.HasNLP, bench.HasComfortNoise = bench.own != nil || s.B.NLP, bench.own != nil || s.B.NLP && s.B.ComfortNoise
	if bench.own == nil {
		bench.end.EchoControl = hybrid.Canceller
	}
	if taps := end.EchoPath; len(taps) > 0 {
		bench.Paths = [2]*EchoPath{{"b.echo_path", taps}, {"b.echo_path inverted", floats.ScaleTo(slices.Clone(taps), -1, taps)}}
		return bench, nil
	}
	var errShort, errLoaded error
	bench.Paths[0], errShort = hybridPath("a short loop", "0.5mm", 1)
	bench.Paths[1], errLoaded = hybridPath("a loaded loop", "24awg H88", 5.5)
	return bench, cmp.Or(errShort, errLoaded)
}

// plainEnd has a balance network of 900 Ω, and a set of 600.
func plainEnd(cable string, km float64) (c hybrid.Config, err error) {
	var errs [3]error
	c.Port, errs[0] = hybrid.ParseImpedance("900")
	c.Set, errs[1] = hybrid.ParseImpedance("600")
	c.Loop, errs[2] = hybrid.ParseLoop(cable, km)
	c.Balance = c.Port
	return c, cmp.Or(errs[:]...)
}

// sent returns what an end sends, for signals of one length.
func sent(c hybrid.Config, received, spoken []float32) ([]float32, error) {
	end, err := hybrid.NewEnd(c)
	if err != nil {
		return nil, err
	}
	send := make([]float32, len(received))
	end.Process(send, make([]float32, len(send)), received, spoken)
	return send, nil
}

// hybridPath returns 16 ms of a hybrid's echo in the voice band, with a loss of 6 dB for the
// composite source signal.
func hybridPath(name, cable string, km float64) (*EchoPath, error) {
	const lengthS, lossDB, edgeHz = 0.016, 6, 3400
	c, errEnd := plainEnd(cable, km)
	band, errBand := dsp.Elliptic(6, edgeHz/float64(channel.RateHz), 0.2, 40)
	if err := cmp.Or(errEnd, errBand); err != nil {
		return nil, err
	}
	const points = 2048
	spectrum := make([]complex128, points/2+1)
	for k := 1; k < len(spectrum); k++ {
		f := float64(k) / points
		spectrum[k] = c.Paths(f*channel.RateHz).Echo * band.Response(f) * cmplx.Rect(1, -2*math.Pi*f*float64(Frames(0.001)))
	}
	path := &EchoPath{name, fourier.NewFFT(points).Sequence(nil, spectrum)[:Frames(lengthS)]}
	floats.Scale(1.0/points, path.taps)
	css := testsignals.Record(testsignals.CompositeSource(0, 1), 0.7)
	echo, err := sent(hybrid.Config{FourWire: true, EchoPath: path.taps}, css, make([]float32, len(css)))
	floats.Scale(level.Gain(-lossDB-float64(level.Voice.Measure(echo))), path.taps)
	return path, err
}

// HothNoise returns that of a room, as a telephone sends it.
func HothNoise(l level.DBm0, seconds float64) ([]float32, error) {
	c, err := plainEnd("0.5mm", 0)
	if err != nil {
		return nil, err
	}
	c.RoomNoiseDBA = 50
	silence := make([]float32, Frames(seconds))
	noise, err := sent(c, silence, silence)
	gain := float32(level.Gain(float64(l - level.Voice.Measure(noise))))
	for i := range noise {
		noise[i] *= gain
	}
	return noise, err
}

// Run returns what the canceller sends.
func (b CancellerBench) Run(r CancellerRun) (send []float32, err error) {
	c := b.end
	c.EchoPath, c.NoNLP, c.NoComfortNoise = r.Path.taps, !r.NLP, !r.ComfortNoise
	end, err := hybrid.NewEnd(c)
	if err != nil {
		return nil, err
	}
	cancel := func(_, _ []float32) error { return nil }
	if b.own != nil {
		own, errOpen := b.own.OpenCanceller()
		if errOpen != nil {
			return nil, errOpen
		}
		defer func() { err = cmp.Or(err, own.Close()) }()
		cancel = own.Cancel
	}
	const n = longlines.CancellerBlock
	send = make([]float32, len(r.Far)/n*n)
	var heard, received [n]float32
	near := slices.Concat(r.Near, send)
	for at := 0; at < len(send) && err == nil; at += n {
		if r.ChangeS > 0 && at == Frames(r.ChangeS)/n*n {
			c.EchoPath = cmp.Or(r.Then, &EchoPath{}).taps
			err = end.Change(c)
		}
		block := send[at:][:n]
		copy(received[:], r.Far[at:])
		end.Process(block, heard[:], received[:], near[at:][:n])
		err = cmp.Or(err, b.rig.ctx.Err(), cancel(block, received[:]))
	}
	if power := float64(level.Voice.Measure(send)); err == nil && (math.IsNaN(power) || math.IsInf(power, 1)) {
		err = errors.New("the canceller has answered with a sample that is not a finite number")
	}
	if b.rig.Progress != nil {
		b.rig.Progress(float64(len(send)) / float64(Frames(1)))
	}
	return send, err
}
