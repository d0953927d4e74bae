package offline

import (
	"context"

	"github.com/parapet-shield/parapet/offline/internal/diagnose"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// diagnose tests the learned model's assumptions against its logs.
func (c *compilation) diagnose(ctx context.Context) error {
	const stage = "checking the logs"
	work.Report(ctx, stage, 0)
	report, err := diagnose.Check(ctx, c.problem, c.data, c.model)
	if err != nil {
		return err
	}
	work.Report(ctx, stage, 1)
	c.findings = report.Findings
	for _, note := range report.Notes {
		c.notef("%s", note)
	}
	return nil
}
