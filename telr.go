package longlines

import (
	"math"
	"sort"

	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

const (
	// agreementDB is how nearly a TELR must come to the stated one. It lets by a value that is rounded to a tenth.
	agreementDB = 0.051
	// greatestTELRDB is the top of the range of the key telr_db.
	greatestTELRDB = 100
	// unsolvedLossDB is that of an echo path until it has been solved for: so much that it counts for nothing.
	unsolvedLossDB = faintestEchoDB - 1
)

// A telrProblem is the search for the echo paths that give two parties the TELRs that they state. Its pairs are
// indexed by the way in which the talker sends.
type telrProblem struct {
	talk *echoloop.Talkers
	// targetsDB has nil for a party whose TELR is not to be met.
	targetsDB [2]*float64
	// isFree says that the path which returns a party's echo may be scaled: the party states a TELR, and the far end
	// no echo loss.
	isFree [2]bool
}

// meetTELRs scales the echo path that each party's voice meets, so that the party has the TELR that its key states.
func (k *callKeys) meetTELRs(talk *echoloop.Talkers) error {
	problem := telrProblem{talk: talk}
	for _, way := range []engine.Way{engine.AB, engine.BA} {
		talker, table := k.end(way)
		far, farTable := k.end(1 - way)
		problem.targetsDB[way] = talker.TELRDB
		problem.isFree[way] = talker.TELRDB != nil && far.EchoLossDB == nil
		if problem.isFree[way] && talk.EchoLossDB(int(1-way)) >= faintestEchoDB {
			return noEchoError(table+".telr_db", farTable, *far)
		}
	}
	if problem.targetsDB == [2]*float64{} || problem.solve() {
		return nil
	}

	// The key to blame is the first that cannot be met together with those before it. One whose path is free is taken
	// first, since the other's TELR then follows from it.
	first := engine.AB
	if !problem.isFree[engine.AB] && problem.isFree[engine.BA] {
		first = engine.BA
	}
	alone := problem.withTarget(1-first, nil)
	if problem.targetsDB[first] != nil && !alone.solve() {
		return k.refuseTELR(alone, first)
	}
	return k.refuseTELR(problem, 1-first)
}

// withTarget returns the problem with another TELR, or none, for the party who sends one way.
func (p telrProblem) withTarget(way engine.Way, telrDB *float64) telrProblem {
	p.targetsDB[way] = telrDB
	return p
}

// solve scales the free paths, and reports whether every target is met in a loop that does not sing. Each echo is
// repeated round the loop, which the other path is part of, so it solves for the two in turn.
func (p telrProblem) solve() bool {
	const roundsForTwo = 6 // each of which shrinks the error by about the loop's power gain

	rounds := 1
	if p.isFree[engine.AB] && p.isFree[engine.BA] {
		rounds = roundsForTwo
	}
	for talker, isFree := range p.isFree {
		if isFree {
			p.talk.SetEchoLossDB(1-talker, unsolvedLossDB)
		}
	}
	for range rounds {
		for talker, targetDB := range p.targetsDB {
			if targetDB != nil && p.isFree[talker] {
				p.talk.ApproachTELR(talker, *targetDB)
			}
		}
	}

	for talker, targetDB := range p.targetsDB {
		if targetDB != nil && !(math.Abs(p.talk.TELRDB(talker)-*targetDB) <= agreementDB) {
			return false
		}
	}
	return !p.talk.Sings()
}

// refuseTELR returns the error for the TELR that the party who sends one way states, in a problem that can be solved
// without it, unless the loop sings. It has tried any value that it offers.
func (k *callKeys) refuseTELR(p telrProblem, way engine.Way) error {
	_, table := k.end(way)
	far, farTable := k.end(1 - way)
	key, statedDB := table+".telr_db", *p.targetsDB[way]
	works := func(tenths int) bool {
		return tenths >= 0 && tenths <= 10*greatestTELRDB && p.withTarget(way, new(float64(tenths)/10)).solve()
	}

	// A free path is now at its weakest, which gives the greatest TELR. Any other gives the only one.
	p.withTarget(way, nil).solve()
	reachedDB := p.talk.TELRDB(int(way))
	if p.talk.Sings() {
		return keys.Errorf(key, ` is %g, but the circuit sings, or all but sings, so that its echo has no rating: `+
			`give it more loss, or use "off"`, statedDB)
	}

	if !p.isFree[way] {
		if !works(int(math.Round(10 * reachedDB))) {
			return keys.Errorf(key, ` is %g, but with %s.echo_loss_db at %g it would be outside 0 to %d: set one to "off"`,
				statedDB, farTable, *far.EchoLossDB, greatestTELRDB)
		}
		return keys.Errorf(key, ` is %g, but %s.echo_loss_db is %g, which gives %.1f: use that, or set one to "off"`,
			statedDB, farTable, *far.EchoLossDB, math.Round(10*reachedDB)/10)
	}

	greatest := int(math.Floor(10 * min(reachedDB, greatestTELRDB)))
	if !works(greatest) {
		return keys.Errorf(key, ` is %g, but the echo that comes back by other paths is too strong for any value: `+
			`use "off"`, statedDB)
	}
	if statedDB > float64(greatest)/10 {
		return keys.Errorf(key, " is %g, but more than that comes back by other paths, such as go-to-return crosstalk: "+
			"the nearest that works is %.1f", statedDB, float64(greatest)/10)
	}
	least := sort.Search(greatest, func(tenths int) bool { return float64(tenths)/10 > statedDB && works(tenths) })
	return keys.Errorf(key, " is %g, but so strong an echo would make the circuit sing, or need over 20 dB of gain: "+
		"the nearest that works is %.1f", statedDB, float64(least)/10)
}
