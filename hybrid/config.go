package hybrid

import (
	"fmt"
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

// DefaultTailMs is the longest echo path that a canceller models, unless its [Config] says otherwise.
const DefaultTailMs = 24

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
	// EchoGainDB scales the echo, whether of the hybrid or of the EchoPath, and keeps its shape.
	EchoGainDB float64

	// TailCircuitMs, unless it is zero, puts a carrier circuit with that delay each way, up to 60, between the echo
	// control and all else. Voice and echo pass its channel filters, which keep 300 to 3400 Hz and add their own delay.
	TailCircuitMs float64
	// TailRollHz is that circuit's phase roll: it raises every frequency that the end sends, and none that it receives.
	TailRollHz float64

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
func ParseCodec(name string) (Codec, error) {
	return parseName[Codec]("codec", name, codecNames[:])
}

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

// parseName returns the constant whose value is the place of name among names, in either case of letters. kind says
// in an error what was being named.
func parseName[T ~int](kind, name string, names []string) (T, error) {
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 {
		return 0, fmt.Errorf("unknown %s %q: use %s", kind, name, strings.Join(names, ", "))
	}
	return T(i), nil
}
