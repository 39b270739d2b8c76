using System.Collections;

namespace Delphi.Runtime.Telemetry;

/// <summary>What every log entry written during an attempt carries.</summary>
internal sealed class StepLogScope(string tenant, string workflow, Guid run, string step, int attempt) : IReadOnlyList<KeyValuePair<string, object?>>
{
    public int Count => 5;

    public KeyValuePair<string, object?> this[int index] => index switch
    {
        0 => new("TenantId", tenant),
        1 => new("Workflow", workflow),
        2 => new("RunId", run),
        3 => new("Step", step),
        4 => new("Attempt", attempt),
        _ => throw new ArgumentOutOfRangeException(nameof(index)),
    };

    public IEnumerator<KeyValuePair<string, object?>> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    public override string ToString() => string.Join(' ', this.Select(pair => $"{pair.Key}:{pair.Value}"));

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
