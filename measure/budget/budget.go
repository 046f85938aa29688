package budget

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// NoPathDB stands for the loss of a path that does not exist, and its negative for the level
// of a noise that does not. No figure in decibels lies beyond them.
const NoPathDB = 120

func finite(db float64) float64 { return min(max(db, -NoPathDB), NoPathDB) }

// A Budget is the transmission plan of a call.
type Budget struct {
	System   string  `json:"system"`
	Channel  int     `json:"channel"`
	LengthKm float64 `json:"length_km"`
	// Circuits counts the four-wire circuits in tandem.
	Circuits int `json:"circuits"`
	// LossDB and OneWayMs lie between the four-wire points of the two ends, at 1020 Hz.
	LossDB   float64 `json:"loss_db"`
	OneWayMs float64 `json:"one_way_ms"`

	LevelsAB []Level `json:"levels_ab"`
	LevelsBA []Level `json:"levels_ba"`
	// NoiseAB and NoiseBA differ where the two directions have different bands.
	NoiseAB Noise `json:"noise_ab"`
	NoiseBA Noise `json:"noise_ba"`
	// Sections shares out the noise of the line, in their order from A to B.
	Sections []Section `json:"sections"`
	// AsymmetryDB is the difference between the losses of the two directions, from one two-wire point to the other.
	AsymmetryDB float64 `json:"asymmetry_db"`
	Loop        Loop    `json:"loop"`
	A           Party   `json:"a"`
	B           Party   `json:"b"`

	// R and MOS are those of the party who is worse off, and Verdict says why.
	R       float64 `json:"r"`
	MOS     float64 `json:"mos"`
	Verdict string  `json:"verdict"`
	// Omitted names the things in the scenario that the plan does not allow for.
	Omitted []string `json:"omitted"`
}

// Loop describes the four-wire loop that the two hybrids close, without echo control.
type Loop struct {
	// MarginDB is its least loss, which is at FrequencyHz. Below zero it sings.
	MarginDB    float64 `json:"singing_margin_db"`
	FrequencyHz float64 `json:"frequency_hz"`
	// RippleDB is the most ripple that it puts in the response, from peak to trough (G.121 B-7).
	RippleDB float64 `json:"ripple_db"`
	// WEPLDB is its loss weighted as for echo, which rates the listener's echo.
	WEPLDB float64 `json:"wepl_db"`
	// Risk is the share of calls that sing when each circuit's loss varies about its nominal
	// value by the scenario's deviation, or by the 1 dB of G.122 §2.2 if it gives none.
	Risk float64 `json:"singing_risk"`
}

// A Party is one end's plant, and the call as it seems from there.
type Party struct {
	SLRDB  float64 `json:"slr_db"`
	RLRDB  float64 `json:"rlr_db"`
	STMRDB float64 `json:"stmr_db"`
	// OLRDB is the overall loudness rating from the other party to this one.
	OLRDB float64 `json:"olr_db"`

	// FourWire says that the end has no pads, hybrid or telephone.
	FourWire bool `json:"four_wire"`
	// AsymmetryDB is how much more loss the end has in receiving than in sending, up to its two-wire point.
	AsymmetryDB float64 `json:"asymmetry_db"`
	// SendNoise is what the national network and a digital port send into the circuit.
	SendNoise level.PW0p `json:"send_noise_pw0p"`

	// EchoLossDB is the loss of the echo that this end returns to the other party, and
	// EchoControlDB the part of it that is allowed for a suppressor or a canceller.
	EchoLossDB      float64 `json:"echo_loss_db"`
	EchoControlDB   float64 `json:"echo_control_db"`
	StabilityLossDB float64 `json:"stability_loss_db"`
	// TELRDB and RoundTripMs describe the echo of this party's own voice.
	TELRDB      float64 `json:"telr_db"`
	RoundTripMs float64 `json:"round_trip_ms"`

	// Noise is at this end's four-wire receive point: that of the route, of the other end, of
	// power lines, and the echoes of them all.
	Noise  level.DBm0p `json:"noise_dbm0p"`
	Rating Rating      `json:"rating"`
	// Balance is nil until [Budget.ProposeBalances], and for an end whose echo is not a hybrid's.
	Balance *Balance `json:"proposed_balance,omitempty"`
}

// An end is the plant of one party.
type end struct {
	name string
	hybrid.Config
	ratings hybrid.Ratings
}

func (e end) echo(frequencyHz float64) float64 { return cmplx.Abs(e.Paths(frequencyHz).Echo) }

func (e end) asymmetryDB() float64 {
	if e.FourWire {
		return 0
	}
	return e.RPadDB - e.TPadDB
}

// networkNoise leaves out the room, which G.123 does not count.
func (e end) networkNoise() level.PW0p {
	if e.RoomNoiseDBA == 0 {
		return e.ratings.SendNoise
	}
	e.RoomNoiseDBA = 0
	return e.Ratings().SendNoise
}

// controlDB is what a plan may count on from the end's echo control: design values.
func (e end) controlDB() float64 {
	db := 60.0
	switch {
	case e.EchoControl == hybrid.NoEchoControl:
		return 0
	case e.EchoControl == hybrid.Canceller && e.NoNLP:
		db = 30
	}
	// A canceller leaves the part of a given path that lies beyond its tail.
	if tail := int(math.Ceil(cmp.Or(e.TailMs, hybrid.DefaultTailMs) * channel.RateHz / 1000)); e.EchoControl == hybrid.Canceller && tail < len(e.EchoPath) {
		const processedDB = 18 // what is this far down, the non-linear processor cuts
		if leftDB := level.GainDB(floats.Norm(e.EchoPath, 2) / floats.Norm(e.EchoPath[tail:], 2)); leftDB < processedDB || e.NoNLP && leftDB < db {
			return leftDB
		}
	}
	return db
}

// Draw draws up the plan of a scenario.
func Draw(s longlines.Scenario) (Budget, error) {
	number, err := s.CircuitChannel()
	if err != nil {
		return Budget{}, err
	}
	c, circuitErr := newCircuit(s, number)
	configA, configB, endsErr := s.Ends()
	if err := cmp.Or(circuitErr, endsErr); err != nil {
		return Budget{}, err
	}
	a, b := end{"A", configA, configA.Ratings()}, end{"B", configB, configB.Ratings()}
	plan := Budget{
		System: s.SystemName(), Channel: number, LengthKm: c.lengthKm, Circuits: len(c.links),
		LossDB: -level.GainDB(c.gain(referenceHz)), OneWayMs: c.oneWayMs,
		LevelsAB: c.levels(a, b, s.Route.DriveDB), LevelsBA: c.levels(b, a, s.Route.DriveDB),
		NoiseAB: c.noise[0], NoiseBA: c.noise[1], Sections: c.sections, AsymmetryDB: math.Abs(a.asymmetryDB() - b.asymmetryDB()),
		Loop: c.loop(a, b, cmp.Or(s.Circuit.LossDeviationDB, 1)), Omitted: omitted(s, c.media),
	}
	plan.A = plan.party(a, b, c.receivedNoise(a, b, s.Faults.InductionMV))
	plan.B = plan.party(b, a, c.receivedNoise(b, a, s.Faults.InductionMV))
	plan.judge(plan.Loop.MarginDB <= 0 && a.controlDB()+b.controlDB() == 0)
	return plan, nil
}

func (c *circuit) loopGain(a, b end, frequencyHz float64) float64 {
	g := c.gain(frequencyHz)
	return g * a.echo(frequencyHz) * g * b.echo(frequencyHz)
}

func (c *circuit) loop(a, b end, deviationDB float64) Loop {
	var l Loop
	var most float64
	for hz := 0.0; hz <= channel.RateHz/2; hz += 5 {
		if g := c.loopGain(a, b, hz); g > most {
			most, l.FrequencyHz = g, hz
		}
	}
	l.MarginDB = finite(-level.GainDB(most))
	l.RippleDB = finite(level.GainDB((1 + most) / max(1-most, 0)))
	l.WEPLDB = finite(hybrid.EchoLossDB(func(hz float64) complex128 { return complex(c.loopGain(a, b, hz), 0) }))
	l.Risk = hybrid.SingingRisk(-level.GainDB(most)-2*c.errorDB, len(c.links), deviationDB)
	return l
}

// receivedNoise returns the noise at the receive point of the near end, taking every source as flat.
func (c *circuit) receivedNoise(near, far end, inductionMV float64) level.PW0p {
	// Half of the e.m.f. appears across 600 Ω (G.123 §1).
	induced := inductionMV * inductionMV / 4 / 600 * 1e6
	ownNoise, otherNoise := c.idleNoise(near.name == "B"), c.idleNoise(near.name != "B")
	var sum, weights float64
	for hz := c.lowHz; hz <= c.highHz; hz += 10 {
		through := math.Pow(c.gain(hz), 2)
		atFar := otherNoise + through*(float64(near.ratings.SendNoise)+induced)
		direct := ownNoise + through*(float64(far.ratings.SendNoise)+induced+math.Pow(far.echo(hz), 2)*atFar)
		// Over all phases of the loop, its ripple raises the mean power by this much.
		const leastLoss = 0.01
		ripple := 1 / max(1-math.Pow(c.loopGain(near, far, hz), 2), leastLoss)
		weight := level.PowerRatio(level.Psophometric(hz))
		sum, weights = sum+weight*direct*ripple, weights+weight
	}
	return level.PW0p(sum / weights)
}

func (b *Budget) party(near, far end, noise level.PW0p) Party {
	own, other := near.ratings, far.ratings
	p := Party{
		SLRDB: finite(own.SLRDB), RLRDB: finite(own.RLRDB), STMRDB: finite(own.STMRDB),
		AsymmetryDB: near.asymmetryDB(), SendNoise: near.networkNoise(), FourWire: near.FourWire,
		OLRDB:      finite(other.SLRDB + b.LossDB + own.RLRDB),
		EchoLossDB: finite(own.EchoLossDB + near.controlDB()), StabilityLossDB: finite(own.StabilityLossDB),
		TELRDB:      finite(own.SLRDB + own.RLRDB + 2*b.LossDB + other.EchoLossDB + far.controlDB()),
		RoundTripMs: 2*b.OneWayMs + far.Delays().EchoMs,
		Noise:       level.DBm0p(finite(float64(noise.DBm0p()))),
	}
	p.EchoControlDB = min(near.controlDB(), NoPathDB-finite(own.EchoLossDB))

	m, delays := DefaultEModel(), near.Delays()
	m.SLRDB, m.RLRDB, m.TELRDB = finite(other.SLRDB+b.LossDB), p.RLRDB, p.TELRDB
	m.WEPLDB = min(b.Loop.WEPLDB+near.controlDB()+far.controlDB(), m.WEPLDB)
	m.Noise = (noise + own.ReceiveNoise).DBm0p()
	m.EchoDelayMs = (delays.SendMs + p.RoundTripMs + delays.ReceiveMs) / 2
	m.OneWayMs = far.Delays().SendMs + b.OneWayMs + delays.ReceiveMs
	m.LoopDelayMs = p.RoundTripMs + delays.EchoMs
	if p.STMRDB < NoPathDB { // a party with no sidetone at all is not on a telephone
		m.STMRDB = p.STMRDB
	}
	if near.Codec != hybrid.Linear && far.Codec != hybrid.Linear {
		m.QDU = 2
	}
	p.Rating = m.Rate()
	return p
}

func omitted(s longlines.Scenario, media []line.Medium) []string {
	faults, none := s.Faults, longlines.Default().Faults
	faults.InductionMV, faults.MainsHz, faults.ImpulseDBm0 = none.InductionMV, none.MainsHz, none.ImpulseDBm0
	faults.FadeDB, faults.BroadcastDBm0 = none.FadeDB, none.BroadcastDBm0
	list := []string{}
	for _, thing := range []struct {
		name    string
		present bool
	}{
		{"faults", faults != none},
		{"events", len(s.Events) > 0},
		{"talkers", len(s.Talkers) > 0},
		{"wideband services", len(s.Services) > 0},
		{"the second system's bursts of speech", hasTalkers(s) && (s.Route.OtherSystem != "" || min(s.Route.CrosstalkDB, s.Route.NearEndCrosstalkDB) < math.Inf(1))},
		{"fading", s.Route.Fading && slices.ContainsFunc(media, func(m line.Medium) bool { return m.Has(line.TraitRadio) })},
		{"the gain controls of HF radio", !s.Route.HFFixedGain && slices.Contains(media, line.HFRadio)},
		{"go-to-return crosstalk", !math.IsInf(s.Route.GoToReturnDB, 0)},
		{"the cable's temperature", s.Route.TemperatureC != line.NominalTemperatureC},
		{"frequency offset", s.Route.FrequencyOffsetHz != 0},
		{"overload", s.Route.DriveDB+max(s.Traffic.LevelDB, 0) > overloadMarginDB},
		{"the suppressor's clipping", s.A.EchoControl == "suppressor" || s.B.EchoControl == "suppressor"},
		{"the noise that a compandor lets through with speech", s.Circuit.Compandor},
	} {
		if thing.present {
			list = append(list, thing.name)
		}
	}
	return list
}

// overloadMarginDB is about as far as the load can rise before its peaks begin to clip.
const overloadMarginDB = 6
