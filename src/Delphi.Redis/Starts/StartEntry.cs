using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Tables;

namespace Delphi.Redis.Starts;

/// <summary>One entry of the stream: the starts of one tenant that arrived together, with their definitions.</summary>
internal sealed record StartEntry(string Tenant, string[] Definitions, RelayedRun[] Runs)
{
    public static StartEntry Of(string tenant, IReadOnlyList<NewRun> runs)
    {
        var definitions = runs.Select(run => run.Definition).Distinct().ToList();
        return new(
            tenant,
            [.. definitions.Select(definition => definition.Json)],
            [.. runs.Select(run => new RelayedRun(
                run.Id, definitions.IndexOf(run.Definition), run.Input, run.Priority, run.Delay, run.Timeout, run.Permit, run.Trace, run.Tags,
                run.Span, run.Budget, run.Attributes))]);
    }

    public static StartEntry Parse(byte[] json) => JsonSerializer.Deserialize(json, EntryJson.Default.StartEntry)!;

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, EntryJson.Default.StartEntry);

    public IEnumerable<NewRun> NewRuns(DefinitionStore known)
    {
        var definitions = Array.ConvertAll(Definitions, json => known.Cached(StorableText.ShortHash(json)) ?? Definition.Parse(json));
        return Runs.Select(run => new NewRun(run.Id, definitions[run.Definition], run.Input)
        {
            Priority = run.Priority,
            Delay = run.Delay,
            Timeout = run.Timeout,
            Permit = run.Permit,
            Trace = run.Trace,
            Tags = run.Tags,
            Span = run.Span,
            Budget = run.Budget,
            Attributes = run.Attributes,
        });
    }
}

internal sealed record RelayedRun(
    Guid Id, int Definition, string Input, Priority Priority, TimeSpan Delay, TimeSpan? Timeout, Permit? Permit, Guid? Trace,
    IReadOnlyList<string>? Tags, string? Span, Budget? Budget, Dictionary<string, string?>? Attributes);

// Unknown members are refused, so that an older process leaves a newer entry for one that can read it.
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow)]
[JsonSerializable(typeof(StartEntry))]
internal sealed partial class EntryJson : JsonSerializerContext;
