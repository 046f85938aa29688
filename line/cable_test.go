package line

import (
	"testing"

	"github.com/longlines-fdm/longlines/line/internal/plant"
)

func TestRegulatorsAreDesignedForTheHighestTemperature(t *testing.T) {
	if designedC := NominalTemperatureC + plant.MaxWarmingC; designedC != MaxTemperatureC {
		t.Errorf("regulators are designed for %d °C, and a line may reach %d °C", designedC, MaxTemperatureC)
	}
}
