package measure

import (
	"context"
	"strconv"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/testsignals"
)

// NoPathDB is the loss that [Echo] reports for a path that returns nothing.
const NoPathDB = 120

// An EchoResult describes the echo of A's voice, and end B's part in it.
type EchoResult struct {
	// EchoLossDB lies between B's four-wire points, and is weighted as in G.122 §4.2.
	EchoLossDB float64 `json:"echo_loss_db"`
	// EchoControlDB is the part of it that a suppressor or a trained canceller gives.
	EchoControlDB float64 `json:"echo_control_db"`
	// StabilityLossDB is the least loss between the same points from 0 to 4 kHz, with no
	// echo control (G.122 §3.1).
	StabilityLossDB float64 `json:"stability_loss_db"`
	// TELRDB is the talker echo loudness rating at A (G.122 B.5), by every path: end B, go-to-return
	// crosstalk, and further trips round the loop.
	TELRDB float64 `json:"telr_db"`
	// RoundTripMs is the delay of the strongest path from A's four-wire send point to its receive point.
	RoundTripMs float64 `json:"round_trip_ms"`
	// LossABDB and LossBADB are the four-wire losses at 1020 Hz.
	LossABDB float64 `json:"loss_ab_db"`
	LossBADB float64 `json:"loss_ba_db"`
	// GoToReturnLossDB is the weighted loss from A's send point to its receive point, by way of go-to-return
	// crosstalk in B's terminal.
	GoToReturnLossDB float64 `json:"go_to_return_loss_db"`
	// PhaseRollHz is how much higher than it was sent a frequency returns to A, by way of end B.
	PhaseRollHz float64 `json:"phase_roll_hz"`
}

// Echo measures the echo of A's voice with tone bursts and noise. One end or the other is always
// four-wire meanwhile, so a loop that would sing can be measured too. It uses the first of the
// options' channels, and reads the echo for a second unless they say otherwise.
//
// The loop is measured in parts: the circuit from each four-wire send point to each receive point, and each end from
// its receive point to its send point. The powers of all the paths through those parts are then added, frequency by
// frequency.
func Echo(ctx context.Context, scenario longlines.Scenario, options Options) (EchoResult, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return EchoResult{}, err
	}
	selected, err := testRig.SelectedChannels()
	if err != nil {
		return EchoResult{}, err
	}
	scenario.Circuit.Channel = strconv.Itoa(selected[0])
	scenario.Talkers = nil
	scenario.Calls = nil
	scenario.Events = nil
	scenario, err = scenario.SingleCall(0) // so that its ends stay as they are while each part is measured alone
	if err != nil {
		return EchoResult{}, err
	}
	testRig.Channels = []string{scenario.Circuit.Channel}

	circuit, err := measureCircuit(ctx, scenario, options, testRig)
	if err != nil {
		return EchoResult{}, err
	}
	ends, err := measureEnds(ctx, scenario, options)
	if err != nil {
		return EchoResult{}, err
	}

	losses := echoloop.Loop{Circuit: circuit.gains, EndA: ends.echoOfA.at, EndB: ends.echoOfB.at}.Losses()
	roundTripMs := circuit.ab.delayMs + ends.delayOfBMs + circuit.ba.delayMs
	if losses.GoToReturnDB < losses.ThroughEndBDB {
		roundTripMs = circuit.goToReturnMs
	}
	return EchoResult{
		EchoLossDB:       ends.echoLossDB,
		EchoControlDB:    ends.echoControlDB,
		StabilityLossDB:  ends.stabilityLossDB,
		TELRDB:           min(losses.TELRDB(ends.loudnessOfADB), NoPathDB),
		RoundTripMs:      roundTripMs,
		LossABDB:         circuit.ab.lossDB,
		LossBADB:         circuit.ba.lossDB,
		GoToReturnLossDB: min(losses.GoToReturnDB, NoPathDB),
		PhaseRollHz:      ends.phaseRollHz,
	}, nil
}

// probeNoise returns the white noise with which a transfer function is measured.
func probeNoise(seconds float64) []float32 {
	const (
		noiseDBm0 = -12 // keeps the peaks below the limiter and the coders' overload
		seed      = 1
	)
	return testsignals.Record(testsignals.White(noiseDBm0, seed), seconds)
}

// voiceBandNoise returns [probeNoise] without what lies outside the voice band. A compressor would respond to that
// part too, and the expander, which never receives it, would then give the rest too little gain.
func voiceBandNoise(seconds float64) []float32 {
	const marginHz = 25 // so that the edges of the band are read like the rest: a design value

	noise := probeNoise(seconds)
	fft := fourier.NewFFT(dsp.NextFFTSize(len(noise)))
	samples := make([]float64, fft.Len())
	for i, x := range noise {
		samples[i] = float64(x)
	}

	spectrum := fft.Coefficients(nil, samples)
	for bin := range spectrum {
		hz := fft.Freq(bin) * channel.RateHz
		if hz < channel.LowHz-marginHz || hz > channel.HighHz+marginHz {
			spectrum[bin] = 0
		}
	}
	fft.Sequence(samples, spectrum)

	for i := range noise {
		noise[i] = float32(samples[i] / float64(len(samples))) // gonum's inverse transform is not normalised
	}
	return noise
}
