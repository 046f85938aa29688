package bench

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// gainToleranceDB is how far any tone's gain may be from the specified one. The peers meet the same limit.
	gainToleranceDB = 0.5
	// leakLimitDB bounds what was not sent into a channel, against a test tone. The peers meet the same limit.
	leakLimitDB = -70
	// narrowLeakLimitDB is for any other band than the usual one, and within it. G.235 §7.2 limits
	// only what is heard, to -60 dBm0p.
	narrowLeakLimitDB = -60
	// pilotResidueLimitDBm0p is that of G.232 Annex A.
	pilotResidueLimitDBm0p = -73
)

// A specification is what the proof holds the terminals to.
type specification struct {
	comb comb
	// designedGain has that of each channel, against frequency. It is nil for unity.
	designedGain      []func(hz float64) gainRange
	leakLimitDB       float64
	pilotResidueLimit level.DBm0p
}

// A gainRange bounds the magnitude of a gain.
type gainRange struct{ least, most float64 }

// gain returns that which the channel of some number should have at a frequency.
func (s specification) gain(number int, hz float64) gainRange {
	if s.designedGain == nil {
		return gainRange{least: 1, most: 1}
	}
	return s.designedGain[number-1](hz)
}

// standardSpecification is that of the default filters, and of the peers.
func standardSpecification(c comb) specification {
	spec := specification{comb: c, leakLimitDB: leakLimitDB, pilotResidueLimit: pilotResidueLimitDBm0p}
	if !c.isUsualBand() {
		spec.leakLimitDB = narrowLeakLimitDB
	}
	return spec
}

// specificationOf returns the standard specification for the default filters. Any others are held to their own design,
// as it is calculated in float64, which shows that the engine runs them in full. How far they stop the pilots is then
// only reported.
func specificationOf(s longlines.Scenario, terminal group.Terminal) (specification, error) {
	lowHz, highHz := terminal.Plan.VoiceBand()
	spec := standardSpecification(newComb(lowHz, highHz))
	if hasDefaultFilters(s) {
		return spec, nil
	}

	// The pair of terminals is back to back, with no stations or regulators.
	s.Route.Regulation = false
	links, err := s.Links()
	if err != nil {
		return specification{}, err
	}
	d := filterDesign{link: links[0], comb: spec.comb}
	d.link.Stations = nil
	d.modem, err = terminal.Equipment.ForBand(lowHz, highHz)
	if err != nil {
		return specification{}, err
	}

	for _, c := range terminal.Plan.Channels() {
		spec.designedGain = append(spec.designedGain, d.gain(c.Number))
	}
	spec.leakLimitDB = max(spec.leakLimitDB, math.Ceil(d.leakBoundDB()))
	spec.pilotResidueLimit = level.DBm0p(math.Inf(1))
	return spec, nil
}

// hasDefaultFilters reports whether a scenario's terminals have the default filters, and no others.
func hasDefaultFilters(s longlines.Scenario) bool {
	usual := longlines.Default().Terminal
	hasUsualTranslation := s.Terminal.Translation == usual.Translation || s.Terminal.Translation == ""
	return s.Terminal.Filter == usual.Filter && hasUsualTranslation && len(s.Filters) == 0
}

// A filterDesign calculates the responses of a pair of terminals.
type filterDesign struct {
	link  longlines.Link
	modem channel.Equipment
	comb  comb
}

// gain returns a channel's, through both modems and all the filters between them. What passes of the other sideband
// arrives at the same frequency, in a phase that depends on the banks, and so may add or subtract.
func (d filterDesign) gain(number int) func(hz float64) gainRange {
	between, _ := d.link.Response(number, longlines.AB)
	bothModems := func(hz float64) float64 { return math.Pow(cmplx.Abs(d.modem.Response(hz)), 2) }
	return func(hz float64) gainRange {
		scale := cmplx.Abs(between(hz))
		wanted := scale * bothModems(hz)
		other := scale * bothModems(-hz)
		return gainRange{least: max(wanted-other, 0), most: wanted + other}
	}
}

// leakBoundDB returns the most that the filters let into one channel from another. A leak meets the pass band at
// one terminal and a stop band at the other, and either way round, so two may add.
//
// The stop band is the other sideband, from the comb's lowest tone outward. It comes again below the sample rate,
// where the next channel up has its tones.
func (d filterDesign) leakBoundDB() float64 {
	// stepHz is fine enough to find each lobe of a stop band.
	const stepHz = 50
	lowHz := float64(d.comb.lowBin * binHz)

	var passGain, stopGain float64
	for number := 1; number <= len(d.link.Plan.Channels()); number++ {
		oneTerminal := d.gainAtEitherTerminal(number)
		for hz := lowHz; hz <= channel.RateHz/2-lowHz; hz += stepHz {
			passGain = max(passGain, oneTerminal(hz))
			stopGain = max(stopGain, oneTerminal(-hz), oneTerminal(channel.RateHz-hz))
		}
	}
	return level.GainDB(2 * passGain * stopGain)
}

// gainAtEitherTerminal returns a bound on a channel's gain in the multiplexer alone, or the demultiplexer alone.
// It counts on no loss from the filters between the modems, since those are fitted only in the voice band.
func (d filterDesign) gainAtEitherTerminal(number int) func(hz float64) float64 {
	both, receive := d.link.Response(number, longlines.AB)
	return func(hz float64) float64 {
		most := 1.0
		receiveGain := cmplx.Abs(receive(hz))
		for _, gain := range []float64{receiveGain, cmplx.Abs(both(hz)) / receiveGain} {
			if gain > most && !math.IsInf(gain, 1) { // a receive gain of zero hides the other
				most = gain
			}
		}
		return most * cmplx.Abs(d.modem.Response(hz))
	}
}
