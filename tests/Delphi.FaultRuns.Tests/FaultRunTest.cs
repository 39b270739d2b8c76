using Delphi.FunctionsHost.Publishing;

namespace Delphi.FaultRuns.Tests;

/// <summary>A run also has a violation for each thing that it was meant to try and never did.</summary>
public abstract class FaultRunTest(ITestOutputHelper output)
{
    private protected static Plan Short(FleetKind fleet) => new(fleet, Seed: 1, Runs: 500, Faults: 0) { Workers = 2 };

    private protected static void ExpectBroken(Report report, params Guarantee[] guarantees) =>
        Assert.Superset(guarantees.ToHashSet(), report.Violations.Select(violation => violation.Guarantee).ToHashSet());

    private protected async Task ExpectSoundAsync(Plan plan)
    {
        var report = await RunAsync(plan with { Faults = plan.Kinds.Length });

        Assert.True(report.Violations.Count == 0, $"{report}");
    }

    private protected async Task<Report> RunAsync(Plan plan)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Freezing a process needs Linux or macOS.");
        try
        {
            var report = await FaultRun.RunAsync(plan, output.WriteLine);
            output.WriteLine($"{report}");
            return report;
        }
        catch (ReleaseUnavailableException error)
        {
            Assert.Skip(error.Message);
            throw;
        }
    }
}
