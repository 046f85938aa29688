package testsignals

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

// The parts of the mean load that are not speech, in µW0 (G.223 §1).
const (
	meanSignallingUW0 = 10  // of every channel
	telegraphUW0      = 135 // of a channel that bears telegraphy
)

// Design values.
const (
	// One channel of a group carries all its signalling, which brings the tones to their true level.
	signallingEvery, signallingAt = 12, 9
	// G.223 §1 Note 3 advises at most two bearers of telegraphy in a supergroup.
	telegraphEvery, telegraphAt = 60, 16
	speedRange                  = 0.1 // of a talker, either way
)

// A player repeats a tape on one channel. Each phrase has a slot of time in proportion to its
// length, whatever the player's speed, so those who start apart on one tape stay apart.
type player struct {
	lane                 int
	rms                  float64
	step                 uint32
	phrases              []voices.Phrase
	activity             float64
	phrase               int
	tick, silent, ending int // the present one of the slot, the first with no sound, and the first beyond it
}

// newPlayers returns one for each busy lane. Together they have the mean power of G.223.
func newPlayers(talk voices.Tape, busy []talker, seed uint64) []player {
	random, players := rand.New(rand.NewPCG(seed, 3)), make([]player, len(busy))
	var signalling, telegraph, talkers []*player
	meanUW0 := 1000 * level.PowerRatio(float64(MeanChannelPower))
	rms := func(uW0 float64) float64 { return level.Voice.RMS(0) * math.Sqrt(uW0/1000) }
	speechUW0 := meanUW0 * float64(len(busy))
	for i, k := range busy {
		p, uW0 := &players[i], 0.0
		switch {
		case i%signallingEvery == signallingAt:
			signalling, uW0 = append(signalling, p), signallingEvery*meanSignallingUW0
		case i%telegraphEvery == telegraphAt:
			telegraph, uW0 = append(telegraph, p), telegraphUW0
		default:
			talkers = append(talkers, p)
		}
		*p, speechUW0 = player{lane: k.lane, rms: rms(uW0), step: voices.Sample, activity: 1}, speechUW0-uW0
	}
	share := math.Sqrt(speechUW0 / float64(len(talkers)) / meanUW0)
	for i, rms := range talkerLevels(len(talkers), random) {
		p := talkers[i]
		p.rms, p.activity, p.step = share*rms, activity, uint32(voices.Sample*(1+speedRange*(2*random.Float64()-1)))
	}
	spread(talkers, talk, random)
	spread(signalling, voices.Signalling, random)
	spread(telegraph, voices.Telegraph, random)
	slices.SortFunc(players, func(a, b player) int { return a.lane - b.lane }) // so that they are written in order
	return players
}

// spread starts players at even distances along a tape, in random order.
func spread(players []*player, tape voices.Tape, random *rand.Rand) {
	if len(players) == 0 {
		return
	}
	phrases := tape.Phrases()
	var tapeTicks int
	for _, phrase := range phrases {
		tapeTicks += players[0].slotTicks(phrase)
	}
	var phrase, passedTicks int
	offset := random.IntN(tapeTicks)
	for rank, i := range random.Perm(len(players)) {
		p, start := players[i], int((int64(rank)*int64(tapeTicks)+int64(offset))/int64(len(players)))
		for ; start >= passedTicks+p.slotTicks(phrases[phrase]); phrase++ {
			passedTicks += p.slotTicks(phrases[phrase])
		}
		p.phrases = phrases
		p.cue(phrase, start-passedTicks)
	}
}

func (p *player) slotTicks(phrase voices.Phrase) int {
	return int(float64(len(phrase)/tickFrames) / p.activity)
}

// cue puts the player at a tick of a phrase's slot.
func (p *player) cue(phrase, tick int) {
	p.phrase, p.tick = phrase%len(p.phrases), tick
	p.silent, p.ending = p.phrases[p.phrase].Length(p.step)/tickFrames, p.slotTicks(p.phrases[p.phrase])
}

// advance moves the player on by a tick, and reports whether it has sound for all of the new one.
func (p *player) advance() bool {
	if p.tick++; p.tick == p.ending {
		p.cue(p.phrase+1, 0)
	}
	return p.tick < p.silent
}

// head returns what plays this tick.
func (p *player) head() voices.Head {
	return voices.Head{Phrase: p.phrases[p.phrase], At: uint32(p.tick*tickFrames) * p.step, Step: p.step, Lane: uint32(p.lane)}
}
