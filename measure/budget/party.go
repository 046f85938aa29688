package budget

import (
	"cmp"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
)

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

// An end is the plant of one party, from the four-wire points to the telephone.
type end struct {
	hybrid.Config
	// name is "A" or "B", and sends is the direction of what this party says.
	name    string
	sends   direction
	ratings hybrid.Ratings
}

// echoGain returns the voltage gain from the end's four-wire receive point to its send point.
func (e end) echoGain(frequencyHz float64) float64 { return cmplx.Abs(e.Paths(frequencyHz).Echo) }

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

// echoControlDB returns the echo loss that a plan may count on from the end's suppressor or canceller.
func (e end) echoControlDB() float64 {
	const ( // all design values
		// suppressionDB is that of a suppressor, or of a canceller with its non-linear processor.
		suppressionDB = 60
		// cancellationDB is that of a canceller's adaptive filter alone.
		cancellationDB = 30
		// nlpThresholdDB is how far down the echo must be for the non-linear processor to cut it.
		nlpThresholdDB = 18
	)
	if e.EchoControl == hybrid.NoEchoControl {
		return 0
	}
	if e.EchoControl != hybrid.Canceller {
		return suppressionDB
	}

	reachableDB := e.cancellationLimitDB()
	switch {
	case reachableDB < nlpThresholdDB:
		return reachableDB
	case !e.NoNLP:
		return suppressionDB
	case reachableDB < cancellationDB:
		return reachableDB
	default:
		return cancellationDB
	}
}

// cancellationLimitDB returns the most that the end's canceller can take off an echo path that the user has given. It
// leaves the part of the path that lies beyond its tail. The result is +Inf if there is no such part.
func (e end) cancellationLimitDB() float64 {
	tailMs := cmp.Or(e.TailMs, hybrid.DefaultTailMs)
	tailTaps := int(math.Ceil(tailMs * channel.RateHz / 1000))
	if tailTaps >= len(e.EchoPath) {
		return math.Inf(1)
	}
	whole := floats.Norm(e.EchoPath, 2)
	beyondTail := floats.Norm(e.EchoPath[tailTaps:], 2)
	return level.GainDB(whole / beyondTail)
}

// party describes the near end, and rates the call from there, given the noise at its four-wire receive point. The
// budget must already have its loss, delay and loop.
func (b *Budget) party(near, far end, noise level.PW0p) Party {
	own, other := near.ratings, far.ratings
	// The party's own voice goes out, crosses the far hybrid, and comes back.
	talkerEchoDB := own.SLRDB + own.RLRDB + 2*b.LossDB + other.EchoLossDB + far.echoControlDB()

	party := Party{
		SLRDB:           clampDB(own.SLRDB),
		RLRDB:           clampDB(own.RLRDB),
		STMRDB:          clampDB(own.STMRDB),
		OLRDB:           clampDB(other.SLRDB + b.LossDB + own.RLRDB),
		FourWire:        near.FourWire,
		AsymmetryDB:     near.asymmetryDB(),
		SendNoise:       near.networkNoise(),
		EchoLossDB:      clampDB(own.EchoLossDB + near.echoControlDB()),
		EchoControlDB:   min(near.echoControlDB(), NoPathDB-clampDB(own.EchoLossDB)),
		StabilityLossDB: clampDB(own.StabilityLossDB),
		TELRDB:          clampDB(talkerEchoDB),
		RoundTripMs:     2*b.OneWayMs + far.Delays().EchoMs,
		Noise:           level.DBm0p(clampDB(float64(noise.DBm0p()))),
	}
	party.Rating = b.eModel(party, near, far, noise).Rate()
	return party
}

// eModel returns the E-model's inputs for the listener at the near end, from that party's figures and the noise at
// their four-wire receive point. That point is where the two loudness ratings meet.
func (b *Budget) eModel(listener Party, near, far end, noise level.PW0p) EModel {
	model := DefaultEModel()
	model.SLRDB = clampDB(far.ratings.SLRDB + b.LossDB)
	model.RLRDB = listener.RLRDB
	model.TELRDB = listener.TELRDB
	model.WEPLDB = min(b.Loop.WEPLDB+near.echoControlDB()+far.echoControlDB(), model.WEPLDB)
	model.Noise = (noise + near.ratings.ReceiveNoise).DBm0p()

	delays := near.Delays()
	model.EchoDelayMs = (delays.SendMs + listener.RoundTripMs + delays.ReceiveMs) / 2
	model.OneWayMs = far.Delays().SendMs + b.OneWayMs + delays.ReceiveMs
	model.LoopDelayMs = listener.RoundTripMs + delays.EchoMs

	if listener.STMRDB < NoPathDB { // a party with no sidetone at all is not on a telephone
		model.STMRDB = listener.STMRDB
	}
	if near.Codec != hybrid.Linear && far.Codec != hybrid.Linear {
		model.QDU = 2 // one for each codec
	}
	return model
}
