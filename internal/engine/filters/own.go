package filters

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
	"github.com/longlines-fdm/longlines/level"
)

// auto is the value of a key that lets the filter itself tell.
const auto = "auto"

// Own is a filter of the user's, as a scenario has it. Its fields are those of longlines.Filter, in the
// same order, so that one converts to the other.
type Own struct {
	At           string // the name of its place
	File         string // empty once the file has been read into Coefficients
	Coefficients string
	Form         string  // a form of package filterfile, "auto" or empty
	RateHz       float64 // zero if the scenario does not give it

	// These three are for a sideband filter.
	CarrierHz float64 // that it was designed for; zero for a complex filter at baseband
	Sideband  string  // "lower", "upper", "auto" or empty
	Position  int     // of its channel in the group, or zero for every channel

	ShiftHz    float64
	ScatterPPM float64
}

// Filter returns the filter that the user's text describes, at its own frequencies, with its shift and with the
// scatter that a scenario's seed gives it.
func (o Own) Filter(seed int) (*Filter, error) { return Texts{}.Filter(o, seed) }

// Filter is [Own.Filter], which does not parse again a text that t holds.
func (t Texts) Filter(o Own, seed int) (*Filter, error) {
	place, err := ParsePlace(o.At)
	if err != nil {
		return nil, err
	}
	text, err := o.text(place)
	if err != nil {
		return nil, err
	}
	parsed, err := t.parse(text)
	if err != nil {
		return nil, err
	}

	filter, err := o.build(place, cloneParsed(parsed), o.newScatter(seed))
	if err != nil {
		return nil, err
	}
	filter.place = place
	filter.isOwn = true
	if err := o.checkSymmetry(filter); err != nil {
		return nil, err
	}
	return filter.shifted(o.ShiftHz), nil
}

// text returns the filter's text, and how it is to be parsed.
func (o Own) text(place Place) (filterText, error) {
	if o.File != "" {
		return filterText{},
			errors.New("its file has not been read: give the coefficients themselves, or call Scenario.ReadFiles")
	}
	if o.Coefficients == "" {
		return filterText{}, errors.New(`it has no coefficients: add file = "name.csv"`)
	}

	form := filterfile.Form(o.Form)
	if form == auto {
		form = ""
	}
	return filterText{text: o.Coefficients, form: form, isComplex: o.isAtBaseband(place)}, nil
}

// isAtBaseband reports whether the filter is a sideband filter that was designed for a carrier of 0 Hz.
func (o Own) isAtBaseband(place Place) bool { return place.IsSideband && o.CarrierHz == 0 }

// checkSymmetry refuses a real filter at baseband, and a complex one anywhere else.
func (o Own) checkSymmetry(filter *Filter) error {
	switch isAtBaseband := o.isAtBaseband(filter.place); {
	case isAtBaseband && !filter.isComplex:
		return errors.New("it is a real filter, which with carrier_hz = 0 would pass both sidebands alike: " +
			"give the carrier that it was designed for, such as carrier_hz = 84000")
	case !isAtBaseband && filter.isComplex:
		return errors.New("its zeros and poles are not those of a real filter: give both of each conjugate pair. " +
			"Only a sideband filter with carrier_hz = 0 may be complex")
	default:
		return nil
	}
}

// build returns the filter that a parsed text describes.
func (o Own) build(place Place, parsed filterfile.Filter, errs scatter) (*Filter, error) {
	if parsed.Form == filterfile.Response {
		if o.RateHz != 0 {
			return nil, errors.New("it is a measured response, which has no sample rate: leave out rate_hz")
		}
		return measuredFilter(parsed.Points, errs.next()), nil
	}

	rateHz, err := o.sampleRateHz(parsed.RateHz)
	if err != nil {
		return nil, err
	}
	if parsed.Form == filterfile.ZPK {
		return rootsFilter(parsed, rateHz, errs)
	}

	if rateHz == 0 {
		isAtVoiceRate := place.Rank == group.KindChannel && !place.IsSideband || o.isAtBaseband(place)
		if !isAtVoiceRate {
			return nil, errors.New("the coefficients need their sample rate: add rate_hz")
		}
		rateHz = channel.RateHz
	}
	if parsed.Form == filterfile.FIR {
		return tapsFilter(parsed, rateHz, errs.next()), nil
	}
	return sectionsFilter(parsed.Sections, rateHz, errs)
}

// sampleRateHz returns the rate of the filter's coefficients: the scenario's, or else the one that their
// own text states, or else zero.
func (o Own) sampleRateHz(statedHz float64) (float64, error) {
	// roundingError is the relative difference by which two ways of writing one rate may disagree.
	const roundingError = 1e-6

	rateHz := cmp.Or(o.RateHz, statedHz)
	if statedHz != 0 && math.Abs(rateHz/statedHz-1) > roundingError {
		return 0, fmt.Errorf("rate_hz is %.10g, but the coefficients state a sample rate of %.10g Hz: keep the right one",
			rateHz, statedHz)
	}
	return rateHz, nil
}

// A scatter draws errors of frequency, from a normal distribution.
type scatter struct {
	deviation float64 // relative
	random    *rand.Rand
}

// newScatter returns the filter's errors for a seed. They depend on its text and its place, and not on its index,
// which changes when a test takes some of a scenario's filters into another.
func (o Own) newScatter(seed int) scatter {
	hash := fnv.New64a()
	fmt.Fprint(hash, seed, " ", o.At, " ", o.Position, " ", o.Coefficients)
	return scatter{deviation: o.ScatterPPM / 1e6, random: rand.New(rand.NewPCG(hash.Sum64(), 0))}
}

// next returns the factor by which one more frequency is out.
func (s scatter) next() float64 { return 1 + s.deviation*s.random.NormFloat64() }

// measuredFilter returns a filter that is known at some points, which are in order of frequency. It has no poles
// to scatter, so all its frequencies are multiplied by one factor.
func measuredFilter(points []filterfile.Point, factor float64) *Filter {
	filter := &Filter{isMeasured: true}
	for i := range points {
		points[i].FrequencyHz *= factor
	}
	filter.critical = measuredCriticalFrequencies(points)
	filter.FromHz = points[0].FrequencyHz
	filter.ToHz = points[len(points)-1].FrequencyHz
	filter.gain = interpolate(points)
	filter.noiseGain = measurementNoise(points)
	return filter
}

// sectionsFilter returns a filter that is given by second-order sections. It is known up to half their sample rate.
func sectionsFilter(sections dsp.Cascade, rateHz float64, errs scatter) (*Filter, error) {
	if err := checkStable(sections, rateHz); err != nil {
		return nil, err
	}
	roots, _ := polezero.FromSections(sections).Real()
	filter := plane{rateHz: rateHz}.filter(roots, true, errs)
	if errs.deviation == 0 { // the sections are exact, and quicker
		filter.gain = func(hz float64) complex128 { return sections.Response(hz / rateHz) }
	}
	return filter, nil
}

// checkStable names the first second-order section that is unstable, and its outer pole.
func checkStable(cascade dsp.Cascade, rateHz float64) error {
	for i := range cascade {
		section := cascade[i : i+1]
		if section.Stable() {
			continue
		}
		pole := polezero.FromSections(section).Poles[0]
		poleHz := math.Abs(cmplx.Phase(pole)) / (2 * math.Pi) * rateHz
		return fmt.Errorf("it is unstable: section %d has a pole of radius %.6g at %.0f Hz. "+
			"Check the order b0 b1 b2 a0 a1 a2, and save every digit", i+1, cmplx.Abs(pole), poleHz)
	}
	return nil
}

// checkBand refuses a user's filter that is not known all over a band, or has too much gain in it.
func (f *Filter) checkBand(lowHz, highHz float64) error {
	const (
		// steps is the number of intervals in which the band is searched.
		steps = 1000
		// More than maxGainDB most likely means that the user has left out a scale factor.
		maxGainDB = 40
	)
	if !f.Covers(lowHz, highHz) {
		return fmt.Errorf("it is known only from %.10g to %.10g Hz, and %v needs %.10g to %.10g Hz: "+
			"give a wider response, or a higher rate_hz", f.FromHz, f.ToHz, f.place, lowHz, highHz)
	}

	for i := range steps + 1 {
		hz := lowHz + (highHz-lowHz)*float64(i)/steps
		gainDB := level.GainDB(cmplx.Abs(f.Gain(hz)))
		if gainDB > maxGainDB || math.IsNaN(gainDB) {
			return fmt.Errorf("it has a gain of %.0f dB at %.0f Hz: "+
				"keep it under %d dB, and check that no gain has been left out", gainDB, hz, maxGainDB)
		}
	}
	return nil
}
