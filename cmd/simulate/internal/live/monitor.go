package live

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// An Ear is the place from which the call is heard.
type Ear string

// The ears. Both puts A on the left and B on the right.
const (
	EarA    Ear = "a"
	EarB    Ear = "b"
	EarBoth Ear = "both"
)

// A Voice is what the listener says, as the monitor's speaker.
type Voice string

const (
	// Recorded plays the engine's recordings, and ignores the input.
	Recorded Voice = "recorded"
	// Microphone takes the input as a live talker, who hears the buffering as delay.
	Microphone Voice = "microphone"
	// Playback plays the recording given to [Engine.SetRecording]. Without one, it takes the input as a recording.
	Playback Voice = "playback"
)

// A Monitor says how the listener is joined to the call.
type Monitor struct {
	Ear   Ear   `json:"ear"`
	Voice Voice `json:"voice"`
	// Speaker is the party, a or b, for whom the microphone or the playback speaks. If it is empty, that
	// is B at B's ear, and otherwise A.
	Speaker Ear `json:"speaker"`
	// Channel, unless zero, is heard instead of the ear, as B's terminal receives it.
	Channel int `json:"channel"`
	// Station, unless zero, counts the stations from A. What a terminal there would receive is heard
	// instead: Channel if that is set, and otherwise the call, on its way to the listener's ear.
	Station int `json:"station"`
	// TuneHz, unless zero, is the carrier of a receiver on the line that reaches B, which is heard
	// instead. The engine needs an [Analyser] for it.
	TuneHz        float64 `json:"tune_hz"`
	LowerSideband bool    `json:"lower_sideband"`
	// Solo and Mute each list sources by name, with commas between them. They act only on what an ear hears.
	Solo string `json:"solo"`
	Mute string `json:"mute"`
	// Stems has no effect. Earlier pages and addresses set it before a solo.
	Stems bool `json:"stems"`
	// Ideal swaps the plant for a circuit as loud, with no noise, distortion, fault or echo.
	Ideal    bool    `json:"ideal"`
	VolumeDB float64 `json:"volume_db"`
}

// These bounds lie far beyond any use, so that a slip is an error.
const (
	maxTuneHz   = 1e9
	maxVolumeDB = 60 // either way
)

// check validates all of the monitor but its channel and its station, which depend on the route.
func (m Monitor) check() error {
	if m.Ear != EarA && m.Ear != EarB && m.Ear != EarBoth {
		return fmt.Errorf("cannot listen as %q: use a, b or both", m.Ear)
	}
	if m.Voice != Recorded && m.Voice != Microphone && m.Voice != Playback {
		return fmt.Errorf("the voice is %q: use recorded, microphone or playback", m.Voice)
	}
	if m.Speaker != "" && m.Speaker != EarA && m.Speaker != EarB {
		return fmt.Errorf("cannot speak as %.80q: use a or b", m.Speaker)
	}

	// Ranges are tested in the positive, so that NaN fails.
	validTuning := 0 <= m.TuneHz && m.TuneHz <= maxTuneHz
	if !validTuning {
		return fmt.Errorf("cannot tune to %g Hz: use 0 to 1e9", m.TuneHz)
	}
	validVolume := math.Abs(m.VolumeDB) <= maxVolumeDB
	if !validVolume {
		return fmt.Errorf("the volume is %g dB: use %d to %d", m.VolumeDB, -maxVolumeDB, maxVolumeDB)
	}
	return nil
}

// tap returns the point that is heard in place of the ear, or nothing.
func (m Monitor) tap() string {
	var site string
	if m.Station > 0 {
		site = "@station." + strconv.Itoa(m.Station)
	}
	switch {
	case m.Channel > 0:
		return channelTap(m.Channel) + site
	case m.Station > 0:
		return strings.ToLower(partyName(m.ownParty())) + ".receive" + site
	default:
		return ""
	}
}

// channelTap returns the tap point of a numbered channel, from A to B.
func channelTap(number int) string { return "channel." + strconv.Itoa(number) }

// speakingParty returns the party for whom the listener speaks.
func (m Monitor) speakingParty() int {
	if cmp.Or(m.Speaker, m.Ear) == EarB {
		return partyB
	}
	return partyA
}

// ownParty returns the party whose voice is an echo to the listener: the one at whose ear they listen
// or, at both ears, the one for whom they speak.
func (m Monitor) ownParty() int {
	switch m.Ear {
	case EarB:
		return partyB
	case EarBoth:
		return m.speakingParty()
	default:
		return partyA
	}
}

// hearsOwnMicrophone reports whether the listener talks live, and listens at the end where they talk.
func (m Monitor) hearsOwnMicrophone() bool {
	return m.Voice == Microphone && m.speakingParty() == m.ownParty()
}

// partiesHeard returns the party as whom the left ear hears, and then that of the right ear.
func (m Monitor) partiesHeard() [2]int {
	if m.Ear == EarBoth {
		return [2]int{partyA, partyB}
	}
	return [2]int{m.ownParty(), m.ownParty()}
}
