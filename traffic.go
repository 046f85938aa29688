package longlines

import (
	"errors"

	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/testsignals"
)

// Traffic is what the other channels carry.
type Traffic struct {
	Load    testsignals.Load `toml:"load" oneof:"speech voices noise none" live:"8ms" needs:"multiplex" control:"Loading/Traffic" doc:"Noise in the rhythm of speech; words, with signalling and telegraph tones; the flat noise load of G.223; or nothing."`
	LevelDB float64          `toml:"level_db" range:"-60,20" live:"8ms" needs:"multiplex" control:"Loading/Traffic level" when:"load!=none" doc:"The traffic's level against the conventional load."`

	Recordings string `toml:"recordings" form:"path" needs:"multiplex" when:"load=voices" doc:"A folder of your own speech, in place of the built-in voices, relative to the scenario file."`
}

// loadedRecordings are what a value of traffic.recordings stood for when it was read.
type loadedRecordings struct {
	name   string // that value
	folder voices.Folder
}

// needsRecordings reports whether traffic.recordings names a folder that has not been read.
func (s Scenario) needsRecordings() bool {
	return s.Traffic.Recordings != "" && s.Traffic.Recordings != s.recordings.name
}

// readRecordings takes in the folder of traffic.recordings, unless it has already, and returns the files
// that it used.
func (s *Scenario) readRecordings(dir string) ([]string, error) {
	if !s.needsRecordings() {
		return nil, nil
	}
	folder, err := voices.ReadFolder(textfile.Locate(dir, s.Traffic.Recordings))
	if err != nil {
		return nil, keys.Wrap("traffic.recordings", err)
	}
	s.recordings = loadedRecordings{name: s.Traffic.Recordings, folder: folder}
	return folder.Paths, nil
}

// trafficSpeech returns the speech of traffic.recordings, which is empty if that is not set.
func (s Scenario) trafficSpeech() (voices.Folder, error) {
	if s.needsRecordings() {
		err := errors.New("the folder has not been read: call Scenario.ReadFiles first")
		return voices.Folder{}, keys.Wrap("traffic.recordings", err)
	}
	if s.Traffic.Recordings == "" {
		return voices.Folder{}, nil
	}
	return s.recordings.folder, nil
}

// A Talker is a recording on another channel.
type Talker struct {
	Channel   string    `toml:"channel" doc:"The channel: a number, a path, or call or last, with any step, as in call+1."`
	Direction Direction `toml:"direction" oneof:"ab ba" default:"ab" doc:"The way that the talker speaks."`
	File      string    `toml:"file" form:"path" doc:"The recording, relative to the scenario file."`
	Raw       string    `toml:"raw" doc:"The format of a file with no header, such as s16le:8000."`
	System    string    `toml:"system" oneof:"own other" default:"own" doc:"The call's own system, or the second one in the cable."`
	GainDB    float64   `toml:"gain_db" range:"-60,40" doc:"Raises the recording above its own level."`
}

// isOnSecondSystem reports whether the talker is heard only by way of crosstalk from the second system.
func (t Talker) isOnSecondSystem() bool { return t.System == "other" }
