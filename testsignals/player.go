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
	// meanSignallingUW0 is the mean of every channel's signalling.
	meanSignallingUW0 = 10
	// telegraphUW0 is the power of a channel that bears telegraphy.
	telegraphUW0 = 135
)

// microwattsPerMilliwatt is 0 dBm0 in µW0.
const microwattsPerMilliwatt = 1000

// Design values.
const (
	// signallingEvery is the size of a group. One of its channels carries all its signalling, which brings the tones to
	// their true level.
	signallingEvery = 12
	// signallingAt is which one, counted from zero.
	signallingAt = 9
	// telegraphEvery is the size of a supergroup, which has one bearer of telegraphy. G.223 §1 Note 3 advises at most two.
	telegraphEvery = 60
	// telegraphAt is which channel that is, counted from zero.
	telegraphAt = 16
	// speedRange is the fraction by which a talker may be faster or slower than the recording.
	speedRange = 0.1
)

// A player repeats a tape on one channel, for the load Voices. Each phrase has a slot of time in proportion to its
// length, and is followed by silence to the end of that. A slot does not depend on the player's speed, so those who
// start apart on one tape stay apart.
type player struct {
	lane     int
	rms      float64 // while it has sound
	step     uint32  // its speed, as that of a voices.Head
	activity float64 // the share of each slot that its phrase would fill at the speed of the recording
	phrases  []voices.Phrase
	// signaller, on a channel that carries signalling, takes the place of the tape.
	signaller *signaller

	phrase int // the index of the present one
	// These are counted from the start of its slot.
	tick       int // the present one
	silentTick int // the first with no sound
	endTick    int // the first beyond the slot
}

// newPlayers returns a player for the lane of each of the talkers, in the order of the lanes. Most play the talk, and a
// few signalling or telegraphy. Together they have the mean power of G.223.
func newPlayers(talk voices.Tape, busy []talker, seed uint64) []player {
	meanUW0 := microwattsPerMilliwatt * level.PowerRatio(float64(MeanChannelPower))
	speechUW0 := meanUW0 * float64(len(busy)) // in all, once the tones have been taken off

	players := make([]player, len(busy))
	var signalling, telegraph, speech []*player
	for i := range players {
		p := &players[i]
		var tonesUW0 float64
		switch {
		case i%signallingEvery == signallingAt:
			signalling = append(signalling, p)
			tonesUW0 = signallingEvery * meanSignallingUW0
		case i%telegraphEvery == telegraphAt:
			telegraph = append(telegraph, p)
			tonesUW0 = telegraphUW0
		default:
			speech = append(speech, p)
		}
		rms := level.Voice.RMS(0) * math.Sqrt(tonesUW0/microwattsPerMilliwatt)
		*p = player{lane: busy[i].lane, rms: rms, step: voices.UnitStep, activity: 1}
		speechUW0 -= tonesUW0
	}

	random := rand.New(rand.NewPCG(seed, playerStream))
	speechGain := math.Sqrt(speechUW0 / float64(len(speech)) / meanUW0)
	makeTalkers(speech, speechGain, random)
	stagger(speech, talk, random)
	stagger(telegraph, voices.Telegraph, random)
	for _, p := range signalling {
		p.signaller = newSignaller(p.rms, random.Uint64())
	}

	slices.SortFunc(players, func(a, b player) int { return a.lane - b.lane }) // so that frames are written in order
	return players
}

// makeTalkers gives players the levels of talkers, times gain, and their activity. Each gets a speed of its own.
func makeTalkers(players []*player, gain float64, random *rand.Rand) {
	for i, rms := range talkerLevels(len(players), random) {
		speed := 1 + speedRange*(2*random.Float64()-1)
		p := players[i]
		p.rms = gain * rms
		p.activity = speechActivity
		p.step = uint32(voices.UnitStep * speed)
	}
}

// stagger gives players a tape, and starts them at even distances along it, in random order. They must all have the
// same activity.
func stagger(players []*player, tape voices.Tape, random *rand.Rand) {
	if len(players) == 0 {
		return
	}
	phrases := tape.Phrases()
	var tapeTicks int
	for _, phrase := range phrases {
		tapeTicks += players[0].slotTicks(phrase)
	}
	offset := random.IntN(tapeTicks)

	// The starts rise with the rank, so one walk along the tape finds the phrase of each.
	var phrase, slotStart int
	for rank, i := range random.Perm(len(players)) {
		p := players[i]
		start := int((int64(rank)*int64(tapeTicks) + int64(offset)) / int64(len(players)))
		for start >= slotStart+p.slotTicks(phrases[phrase]) {
			slotStart += p.slotTicks(phrases[phrase])
			phrase++
		}
		p.phrases = phrases
		p.seek(phrase, start-slotStart)
	}
}

// slotTicks returns the length of a phrase's slot: the phrase at the speed of the recording, and the pause after it.
func (p *player) slotTicks(phrase voices.Phrase) int {
	phraseTicks := len(phrase) / tickFrames
	return int(float64(phraseTicks) / p.activity)
}

// seek puts the player at a tick of a phrase's slot. After the last phrase comes the first again.
func (p *player) seek(index, tick int) {
	p.phrase = index % len(p.phrases)
	phrase := p.phrases[p.phrase]
	p.tick = tick
	p.silentTick = phrase.Length(p.step) / tickFrames
	p.endTick = p.slotTicks(phrase)
}

// advance moves the player on by a tick. It returns the level for its fader, and whether it has sound for all of the
// new tick.
func (p *player) advance() (rms float64, hasSound bool) {
	if p.signaller != nil {
		return p.signaller.advance()
	}
	p.tick++
	if p.tick == p.endTick {
		p.seek(p.phrase+1, 0)
	}
	if p.tick >= p.silentTick {
		return 0, false
	}
	return p.rms, true
}

// head returns the player's place on the tape at the start of this tick, for a deck to play from.
func (p *player) head() voices.Head {
	if p.signaller != nil {
		return p.signaller.head(p.lane)
	}
	return voices.Head{
		Phrase:   p.phrases[p.phrase],
		Position: uint32(p.tick*tickFrames) * p.step,
		Step:     p.step,
		Lane:     uint32(p.lane),
	}
}
