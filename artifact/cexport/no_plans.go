package cexport

import (
	"errors"

	"github.com/parapet-shield/parapet/artifact"
)

func plansText(*artifact.Artifact, string) (string, error) {
	return "", errors.New("a predictive shield has no C form")
}
