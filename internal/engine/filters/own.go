package filters

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
)

// Own is a filter of the user's, as a scenario has it. Its fields are those of longlines.Filter, in the
// same order, so that one converts to the other.
type Own struct {
	At           string // the name of its place
	File         string // empty once the file has been read into Coefficients
	Coefficients string
	Form         string  // a form of package filterfile, "auto" or empty
	RateHz       float64 // zero if the scenario does not give it
}

// Check reports what is wrong with the filter, whatever the plan.
func (o Own) Check() error {
	_, err := o.parse()
	return err
}

// parse returns the filter that the user's coefficients or measurements describe.
func (o Own) parse() (*Filter, error) {
	place, err := ParsePlace(o.At)
	if err != nil {
		return nil, err
	}
	if o.File != "" {
		return nil, errors.New("its file has not been read: give the coefficients themselves, or call Scenario.ReadFiles")
	}
	if o.Coefficients == "" {
		return nil, errors.New(`it has no coefficients: add file = "name.csv"`)
	}

	form := filterfile.Form(o.Form)
	if form == "auto" {
		form = ""
	}
	parsed, err := filterfile.Parse(o.Coefficients, form)
	if err != nil {
		return nil, err
	}

	if parsed.Form == filterfile.Response {
		if o.RateHz != 0 {
			return nil, errors.New("it is a measured response, which has no sample rate: leave out rate_hz")
		}
		return measuredFilter(place, parsed.Points), nil
	}
	rateHz, err := o.sampleRateHz(place, parsed.RateHz)
	if err != nil {
		return nil, err
	}
	return digitalFilter(place, parsed, rateHz)
}

// sampleRateHz returns the rate of the filter's coefficients: the scenario's, or else the one that their
// own text states, or else at a channel's place the voice rate.
func (o Own) sampleRateHz(place Place, statedHz float64) (float64, error) {
	// roundingError is the relative difference by which two ways of writing one rate may disagree.
	const roundingError = 1e-6

	rateHz := cmp.Or(o.RateHz, statedHz)
	switch {
	case statedHz != 0 && math.Abs(rateHz/statedHz-1) > roundingError:
		return 0, fmt.Errorf("rate_hz is %.10g, but the coefficients state a sample rate of %.10g Hz: keep the right one",
			rateHz, statedHz)
	case rateHz != 0:
		return rateHz, nil
	case place.Rank == group.KindChannel:
		return channel.RateHz, nil
	default:
		return 0, errors.New("the coefficients need their sample rate: add rate_hz")
	}
}

// measuredFilter returns a user's filter that is known at some points, which are in order of frequency.
func measuredFilter(place Place, points []filterfile.Point) *Filter {
	var critical []CriticalFrequency
	for _, point := range points {
		critical = append(critical, CriticalFrequency{Hz: point.FrequencyHz})
	}
	return &Filter{
		critical: critical,
		FromHz:   points[0].FrequencyHz,
		ToHz:     points[len(points)-1].FrequencyHz,
		place:    place,
		gain:     interpolate(points),
		isOwn:    true,
	}
}

// digitalFilter returns a user's filter that is given by taps or by second-order sections. It is known
// up to half their sample rate.
func digitalFilter(place Place, parsed filterfile.Filter, rateHz float64) (*Filter, error) {
	filter := &Filter{ToHz: rateHz / 2, place: place, isOwn: true}
	if parsed.Form == filterfile.FIR {
		filter.gain = func(hz float64) complex128 { return dsp.TapResponse(parsed.B, hz/rateHz) }
		filter.tapsDurationS = float64(len(parsed.B)) / rateHz
		return filter, nil
	}

	if err := checkStable(parsed.Sections, rateHz); err != nil {
		return nil, err
	}
	filter.gain = func(hz float64) complex128 { return parsed.Sections.Response(hz / rateHz) }
	zeros, poles := polezero.SectionRoots(parsed.Sections)
	filter.critical = withoutNegative(digitalCriticalFrequencies(append(zeros, poles...), rateHz))
	return filter, nil
}

// checkStable names the first second-order section that is unstable, and its outer pole.
func checkStable(cascade dsp.Cascade, rateHz float64) error {
	for i, biquad := range cascade {
		if (dsp.Cascade{biquad}).Stable() {
			continue
		}
		// The poles are the roots of z² + a1·z + a2. The outer one has both terms of the same sign.
		discriminantRoot := cmplx.Sqrt(complex(biquad.A1*biquad.A1/4-biquad.A2, 0))
		sign := complex(math.Copysign(1, -biquad.A1), 0)
		pole := complex(-biquad.A1/2, 0) + sign*discriminantRoot
		poleHz := math.Abs(cmplx.Phase(pole)) / (2 * math.Pi) * rateHz
		return fmt.Errorf("it is unstable: section %d has a pole of radius %.6g at %.0f Hz. "+
			"Check the order b0 b1 b2 a0 a1 a2, and save every digit", i+1, cmplx.Abs(pole), poleHz)
	}
	return nil
}

// checkPassBand refuses a user's filter that is not known all over a pass band, or has too much gain in it.
func (f *Filter) checkPassBand(band Band) error {
	const (
		// steps is the number of intervals in which the band is searched.
		steps = 1000
		// More than maxGainDB most likely means that the user has left out a scale factor.
		maxGainDB = 40
	)
	if !f.Covers(band.PassLowHz, band.PassHighHz) {
		return fmt.Errorf("it is known only from %.10g to %.10g Hz, and %v needs %.10g to %.10g Hz: "+
			"give a wider response, or a higher rate_hz", f.FromHz, f.ToHz, f.place, band.PassLowHz, band.PassHighHz)
	}

	for i := range steps + 1 {
		hz := band.PassLowHz + (band.PassHighHz-band.PassLowHz)*float64(i)/steps
		gainDB := 20 * math.Log10(cmplx.Abs(f.gain(hz)))
		if gainDB > maxGainDB || math.IsNaN(gainDB) {
			return fmt.Errorf("it has a gain of %.0f dB at %.0f Hz: "+
				"keep it under %d dB, and check that no gain has been left out", gainDB, hz, maxGainDB)
		}
	}
	return nil
}
