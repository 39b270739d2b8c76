namespace Delphi.Authoring.Methods;

/// <summary>What this process's code would do to a stored run.</summary>
/// <param name="Problem">Why it would strand the run, if it would.</param>
/// <param name="Inserted">The keys of the steps that it would run although the run is past them.</param>
internal sealed record ReplayForecast(string? Problem, IReadOnlyCollection<string> Inserted);
