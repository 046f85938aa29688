package budget

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/level"
)

// A Party is one end's plant, and the call as it seems from there.
type Party struct {
	SLRDB  float64 `json:"slr_db"`
	RLRDB  float64 `json:"rlr_db"`
	STMRDB float64 `json:"stmr_db"`
	// OLRDB is the overall loudness rating from the other party to this one.
	OLRDB float64 `json:"olr_db"`

	// Subscriber says what the seed has drawn for a random one, and is otherwise empty.
	Subscriber string `json:"subscriber,omitempty"`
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
	// TELRDB rates the echo of this party's own voice, by every path: the other end, go-to-return
	// crosstalk, and further trips round the loop. RoundTripMs is the delay of the strongest.
	TELRDB      float64 `json:"telr_db"`
	RoundTripMs float64 `json:"round_trip_ms"`
	// GoToReturnLossDB is the weighted loss from this end's send point to its receive point, by way of
	// go-to-return crosstalk in the far terminal.
	GoToReturnLossDB float64 `json:"go_to_return_loss_db"`

	// Noise is at this end's four-wire receive point: that of the route, of the other end, of
	// power lines, and the echoes of them all.
	Noise  level.DBm0p `json:"noise_dbm0p"`
	Rating Rating      `json:"rating"`
	// Balance is nil until [Budget.ProposeBalances], and for an end whose echo is not a hybrid's.
	Balance *Balance `json:"proposed_balance,omitempty"`
}

// An end is the plant of one party, from the four-wire points to the telephone.
type end struct {
	hybrid.Config
	// name is "A" or "B", and sends is the direction of what this party says.
	name    string
	sends   direction
	ratings hybrid.Ratings
	// echo is the gain of its echo path, without echo control.
	echo echoloop.Gain
}

// memoisedEcho returns the gain of an end's echo path. The parts of a budget ask for it at the same frequencies.
func memoisedEcho(config hybrid.Config) echoloop.Gain {
	return echoloop.Memoised(echoloop.EndGain(config))
}

// asymmetryDB returns how much more loss the end's pads have in receiving than in sending.
func (e end) asymmetryDB() float64 {
	if e.FourWire {
		return 0
	}
	return e.RPadDB - e.TPadDB
}

// networkNoise returns the noise that the end sends, without that of the room, which G.123 does not count.
func (e end) networkNoise() level.PW0p {
	if e.RoomNoiseDBA == 0 {
		return e.ratings.SendNoise
	}
	quietRoom := e.Config
	quietRoom.RoomNoiseDBA = 0
	return quietRoom.Ratings().SendNoise
}

// A listener is a party, with what the verdict needs beyond the party's own figures.
type listener struct {
	Party
	name string
	// meanCrosstalkDB is how far the mean power of crosstalk stands above all the other noise that the party hears.
	// activeCrosstalkDB is the same while the disturbing talker speaks.
	meanCrosstalkDB, activeCrosstalkDB float64
}

// listener describes the near end of a scenario's circuit, and rates the call from there. The budget must already have
// its loss and delay.
func (b *Budget) listener(scenario longlines.Scenario, c *circuit, near, far end) listener {
	const talkerActivity = 0.25 // the share of the time for which a talker speaks (G.223 §1)

	noise := c.receivedNoise(near, far, scenario.Faults.InductionMV)
	party := b.party(c, near, far, noise)

	_, crosstalk := c.idleNoise(far.sends)
	otherNoise := max(noise-level.PW0p(crosstalk), 0)
	otherNoiseDBm0p := b.eModel(party, near, far, otherNoise).totalNoiseDBm0p() // with that of the rooms
	meanDB := float64(level.PW0p(crosstalk).DBm0p()) - otherNoiseDBm0p

	activeDB := meanDB
	if hasTalkers(scenario) {
		activeDB -= level.PowerDB(talkerActivity)
	}
	return listener{Party: party, name: near.name, meanCrosstalkDB: meanDB, activeCrosstalkDB: activeDB}
}

// party returns the figures of the near end of a circuit, given the noise at its four-wire receive point.
func (b *Budget) party(c *circuit, near, far end, noise level.PW0p) Party {
	own, other := near.ratings, far.ratings
	controlDB := echoloop.EchoControlDB(near.Config)

	loop := c.echoLoop(near, far)
	loop.EndA = echoloop.WithLoss(near.echo, controlDB)
	loop.EndB = echoloop.WithLoss(far.echo, echoloop.EchoControlDB(far.Config))
	echo := loop.Losses()
	roundTripMs := 2*b.OneWayMs + far.delays().EchoMs
	if echo.GoToReturnDB < echo.ThroughEndBDB {
		roundTripMs = c.goToReturnMs(loop.GoToReturnAtB)
	}

	party := Party{
		SLRDB:            clampDB(own.SLRDB),
		RLRDB:            clampDB(own.RLRDB),
		STMRDB:           clampDB(own.STMRDB),
		OLRDB:            clampDB(other.SLRDB + b.LossDB + own.RLRDB),
		FourWire:         near.FourWire,
		AsymmetryDB:      near.asymmetryDB(),
		SendNoise:        near.networkNoise(),
		EchoLossDB:       clampDB(own.EchoLossDB + controlDB),
		EchoControlDB:    min(controlDB, NoPathDB-clampDB(own.EchoLossDB)),
		StabilityLossDB:  clampDB(own.StabilityLossDB),
		TELRDB:           clampDB(echo.TELRDB(own.SLRDB + own.RLRDB)),
		RoundTripMs:      roundTripMs,
		GoToReturnLossDB: clampDB(echo.GoToReturnDB),
		Noise:            level.DBm0p(clampDB(float64(noise.DBm0p()))),
	}
	model := b.eModel(party, near, far, noise)
	model.WEPLDB = min(weightedLoopLossDB(loop), model.WEPLDB)
	party.Rating = model.Rate()
	return party
}

// delays returns the end's fixed delays, and with them the group delay of any tail circuit's filters.
func (e end) delays() hybrid.Delays {
	const stepHz = 1 // of the difference that gives the slope of the phase

	tail := hybrid.Config{FourWire: true, TailCircuitMs: e.TailCircuitMs}
	phaseLag := cmplx.Phase(tail.Paths(referenceHz).Send / tail.Paths(referenceHz+stepHz).Send)
	filtersMs := 1000 * phaseLag / (2 * math.Pi * stepHz)

	delays := e.Delays()
	delays.SendMs += filtersMs
	delays.ReceiveMs += filtersMs
	delays.EchoMs += 2 * filtersMs
	return delays
}

// eModel returns the E-model's inputs for the listener at the near end, from that party's figures and the noise at
// their four-wire receive point. That point is where the two loudness ratings meet. It leaves WEPL at its default.
func (b *Budget) eModel(party Party, near, far end, noise level.PW0p) EModel {
	model := DefaultEModel()
	model.SLRDB = clampDB(far.ratings.SLRDB + b.LossDB)
	model.RLRDB = party.RLRDB
	model.TELRDB = party.TELRDB
	model.Noise = (noise + near.ratings.ReceiveNoise).DBm0p()

	delays := near.delays()
	model.EchoDelayMs = (delays.SendMs + party.RoundTripMs + delays.ReceiveMs) / 2
	model.OneWayMs = far.delays().SendMs + b.OneWayMs + delays.ReceiveMs
	model.LoopDelayMs = party.RoundTripMs + delays.EchoMs

	if party.STMRDB < NoPathDB { // a party with no sidetone at all is not on a telephone
		model.STMRDB = party.STMRDB
	}
	if near.Codec != hybrid.Linear && far.Codec != hybrid.Linear {
		model.QDU = 2 // one for each codec
	}
	return model
}
