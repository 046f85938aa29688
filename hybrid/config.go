package hybrid

import (
	"fmt"
	"slices"
	"strings"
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
	// impedances, the loop and the telephone are then not used.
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

	// Codec puts a digital exchange port between the four-wire points and the hybrid.
	Codec Codec
	// EchoControl removes this end's echo, which the other party would hear.
	EchoControl EchoControl
	// NoNLP switches off a canceller's non-linear processor, and NoComfortNoise
	// leaves silence where that has cut the send path.
	NoNLP, NoComfortNoise bool
	// Seed picks the port's idle noise and the comfort noise. [End.Change] ignores it.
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
	if c.FourWire {
		return nil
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
