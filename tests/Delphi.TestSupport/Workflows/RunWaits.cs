using Delphi.TestSupport.Databases;

namespace Delphi.TestSupport.Workflows;

/// <summary>Waits on runs, each bounded so that a bug fails its test instead of hanging it.</summary>
internal static class RunWaits
{
    public static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(90);

    public static async Task<T> ResultAsync<T>(this RunHandle<T> run)
    {
        using var timeout = new CancellationTokenSource(MaxWait);
        return await run.GetResultAsync(timeout.Token);
    }

    public static Task<RunFailedException> FailureAsync<T>(this RunHandle<T> run) => Assert.ThrowsAsync<RunFailedException>(run.ResultAsync);

    public static async Task<RunDetails> UntilAsync(this RunHandle run, Func<RunDetails, bool> condition, string what)
    {
        RunDetails? details = null;
        await Wait.UntilAsync(async () => condition(details = await run.GetAsync()), what, MaxWait);
        return details!;
    }

    public static Task<RunDetails> UntilAsync(this RunHandle run, RunStatus status) =>
        run.UntilAsync(details => details.Status == status, $"the run to be {status}");

    public static Task<RunDetails> UntilAsync(this RunHandle run, string step, StepStatus status) =>
        run.UntilAsync(details => details.Steps.Any(s => s.Name == step && s.Status == status), $"'{step}' to be {status}");

    /// <summary>Waits on the clock of a database that has one run.</summary>
    public static Task UntilRunIsOlderAsync(string database, int seconds) => Wait.UntilAsync(
        () => Sql.ScalarAsync<bool>(database, $"SELECT delphi.now() > created_at + interval '{seconds} seconds' FROM delphi.runs"),
        $"the run to be {seconds} s old",
        MaxWait);

    public static StepDetails Step(this RunDetails run, string name) => run.Steps.Single(step => step.Name == name);

    /// <summary>The history as "type" or "type step".</summary>
    public static async Task<string[]> HistoryLinesAsync(this RunHandle run) =>
        [.. (await run.GetHistoryAsync()).Select(entry => $"{entry.Type} {entry.Step}".TrimEnd())];
}
