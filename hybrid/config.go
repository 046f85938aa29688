package hybrid

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/level"
)

// The loudness ratings of a telephone that leaves the level of a voice file as
// it is. Their sum is the -3 dB of Q.552 I.8.4.2. Behind that clause's 3 dB line
// and pads of T = 0 and R = 7 dB they give the middle of G.121's objectives.
const (
	NominalSetSLRDB = 5
	NominalSetRLRDB = -8
)

// A Config describes one end of a circuit, from the four-wire points to the party.
type Config struct {
	// FourWire joins the party straight to the four-wire points. The pads, the
	// impedances, the loop, the telephone, the room and the national noise are then not used.
	FourWire bool

	// RPadDB is all the loss from 0 dBr to the two-wire port, and TPadDB all
	// the loss back (G.121 Annex C).
	RPadDB, TPadDB float64
	// Port and Balance are ZT and ZB of the terminating set (Q.552 I.1).
	Port, Balance Impedance
	// Loop joins the port to the telephone.
	Loop Loop

	// Set is the impedance of the telephone.
	Set Impedance
	// SetBalance is the balance network of the telephone's own hybrid: etsi if not given.
	SetBalance Impedance
	// SLROffsetDB and RLROffsetDB are the telephone's send and receive loudness
	// ratings above [NominalSetSLRDB] and [NominalSetRLRDB]. More is quieter.
	SLROffsetDB, RLROffsetDB float64
	// NoSidetone keeps the party's own voice out of their ear.
	NoSidetone bool
	// Handset shapes what is sent and heard.
	Handset Handset
	// RoomNoiseDBA is the noise round the telephone, with Hoth's spectrum. Zero is none.
	RoomNoiseDBA float64
	// NationalNoise is the white noise that the national network sends (G.123 §4).
	NationalNoise level.PW0p

	// EchoPath, if given, is an impulse response at 8 kHz of up to 2000 taps. It takes the place
	// of the pads and the hybrid in the echo, and a four-wire end may have one too.
	EchoPath []float64

	// Codec puts a digital exchange port between the four-wire points and the hybrid.
	Codec Codec
	// EchoControl removes this end's echo, which the other party would hear.
	EchoControl EchoControl
	// NoNLP switches off a canceller's non-linear processor, and NoComfortNoise
	// leaves silence where that has cut the send path.
	NoNLP, NoComfortNoise bool
	// TailMs is the longest echo path that a canceller models, up to 128. Zero means [DefaultTailMs]. A
	// canceller that is given a new one has to learn again.
	TailMs float64
	// Seed picks all the end's noise. [End.Change] ignores it.
	Seed uint64
}

// A Codec is the coding law of an exchange port.
type Codec int

// The coding laws. Linear is an analogue exchange, with no port at all.
const (
	Linear Codec = iota
	ALaw
	MuLaw
)

var codecNames = [...]string{"none", "alaw", "ulaw"}

// ParseCodec reads "none", "alaw" or "ulaw".
func ParseCodec(name string) (Codec, error) { return parseName[Codec]("codec", name, codecNames[:]) }

// An EchoControl is a kind of echo control device.
type EchoControl int

// The echo control devices.
const (
	NoEchoControl EchoControl = iota
	Suppressor
	Canceller
)

var echoControlNames = [...]string{"none", "suppressor", "canceller"}

// ParseEchoControl reads "none", "suppressor" or "canceller".
func ParseEchoControl(name string) (EchoControl, error) {
	return parseName[EchoControl]("echo control", name, echoControlNames[:])
}

func parseName[T ~int](what, name string, names []string) (T, error) {
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 {
		return 0, fmt.Errorf("unknown %s %q: use %s", what, name, strings.Join(names, ", "))
	}
	return T(i), nil
}

// Validate reports the first field that is missing or out of range.
func (c Config) Validate() error {
	if c.Codec < Linear || c.Codec > MuLaw {
		return fmt.Errorf("unknown codec %d: use Linear, ALaw or MuLaw", c.Codec)
	}
	if c.EchoControl < NoEchoControl || c.EchoControl > Canceller {
		return fmt.Errorf("unknown echo control %d: use NoEchoControl, Suppressor or Canceller", c.EchoControl)
	}
	const mostEchoTaps, largestTap, loudestDBA, milliwatt = 2000, 100, 120, 1e9
	switch {
	case len(c.EchoPath) > mostEchoTaps:
		return fmt.Errorf("the echo path is too long: use at most %d taps, which is %d ms", mostEchoTaps, mostEchoTaps/samplesPerMs)
	case slices.ContainsFunc(c.EchoPath, func(tap float64) bool { return !(math.Abs(tap) <= largestTap) }):
		return fmt.Errorf("the echo path has a tap beyond ±%d: scale it so that a tap of 1 is no loss", largestTap)
	case !(0 <= c.TailMs && c.TailMs <= longestTailMs):
		return fmt.Errorf("a canceller's tail of %g ms: use at most %d", c.TailMs, longestTailMs)
	case c.FourWire:
		return nil
	case c.Handset < FlatHandset || c.Handset > CarbonHandset:
		return fmt.Errorf("unknown handset %d: use FlatHandset, IRSHandset or CarbonHandset", c.Handset)
	case !(0 <= c.RoomNoiseDBA && c.RoomNoiseDBA <= loudestDBA):
		return fmt.Errorf("room noise of %g dB(A): use 0 to %d", c.RoomNoiseDBA, loudestDBA)
	case !(0 <= c.NationalNoise && c.NationalNoise <= milliwatt):
		return fmt.Errorf("national noise of %g pW0p: use 0 to %g", float64(c.NationalNoise), milliwatt)
	}
	for _, loss := range []struct {
		name string
		db   float64
	}{
		{"R pad", c.RPadDB}, {"T pad", c.TPadDB},
		{"telephone's SLR offset", c.SLROffsetDB}, {"telephone's RLR offset", c.RLROffsetDB},
	} {
		const leastDB, mostDB = -30, 100
		if !(loss.db >= leastDB && loss.db <= mostDB) {
			return fmt.Errorf("%s of %g dB: use %d to %d dB", loss.name, loss.db, leastDB, mostDB)
		}
	}
	for _, z := range []struct {
		name string
		Impedance
	}{{"port", c.Port}, {"balance", c.Balance}, {"set", c.Set}} {
		if z.network == nil {
			return fmt.Errorf("a two-wire end needs a %s impedance, such as etsi or 600", z.name)
		}
	}
	return nil
}
