using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Transitions.Rerunning;

namespace Delphi.Model.State;

/// <summary>Stored by number.</summary>
internal enum RunPhase
{
    Active = 0,
    Delayed = 1,
    AwaitingPermit = 2,
    Stopping = 3,
    RollingBack = 4,
    Ended = 5,
}

/// <summary>
/// All that deciding needs to know about a run, and no payloads. It is stored in the run's row; the queue's rows are derived
/// from <see cref="Work"/>.
/// </summary>
internal sealed class RunState
{
    private const int PresentFormat = 2;

    /// <summary>Stored first, and only while release 1 cannot read the rest. The queue's functions then keep the run from that release.</summary>
    [JsonPropertyOrder(-1)]
    public int Format
    {
        get => (Method, KeptKeys, KeptChildren, KeptResults, KeptPasses) is not (null, null, null, null, null) || IsPastRelease1
            || FanOuts?.Values.Any(fanOut => fanOut.IsOutdated) == true || Work.Exists(work => work.Kind == WorkKind.Settle) ? PresentFormat : 0;
        set
        {
            if (value > PresentFormat)
            {
                throw new JsonException($"The run's state has format {value}, which only a later release of Delphi can read.");
            }
        }
    }

    public RunPhase Phase { get; set; }

    /// <summary>By node.</summary>
    [JsonIgnore]
    public StepStatus[] Steps { get; set; } = [];

    /// <summary>How <see cref="Steps"/> is stored. With a converter in its place, all of the state would be written the slow way.</summary>
    [JsonPropertyName("steps")]
    [JsonRequired]
    public string StoredSteps
    {
        get => StepLetters.Of(Steps);
        set => Steps = StepLetters.Parse(value);
    }

    /// <summary>By node.</summary>
    public required int[] Attempts { get; set; }

    /// <summary>What is queued, running or waiting, oldest first.</summary>
    public required List<Work> Work { get; set; }

    /// <summary>The number of the last history entry.</summary>
    public int Sequence { get; set; }

    public bool Paused { get; set; }

    /// <summary>How the run has ended, or will once it has stopped.</summary>
    public RunStatus? Ending { get; set; }

    public string? Error { get; set; }

    public Priority Priority { get; init; }

    public TimeSpan? Timeout { get; init; }

    public Permit? Permit { get; init; }

    public Guid? Parent { get; init; }

    public DateTime? ScheduledFor { get; init; }

    /// <summary>The span that started the run, with its flags, as <c>traceparent</c> spells them.</summary>
    public string? Span { get; init; }

    /// <summary>The budgets that it draws on: its ancestors', then its own.</summary>
    public List<BudgetGrant>? Budgets { get; init; }

    /// <summary>What its own steps have used.</summary>
    public Usage Used { get; set; }

    /// <summary>Set for the runs of an async method, which release 1 therefore leaves alone.</summary>
    public MethodState? Method { get; set; }

    /// <summary>Whether it or an ancestor uses what release 1 lacks. That release might run a child, but could not tell its parent.</summary>
    public bool IsPastRelease1 { get; init; }

    /// <summary>The limits other than its <see cref="Permit"/> that it must pass to begin.</summary>
    public FlowLimit[]? Gates { get; set; }

    /// <summary>A retry or a fork is no part of a burst of starts, so it is not debounced.</summary>
    [JsonIgnore]
    public FlowLimit[]? GatesOfRerun => Gates?.Where(gate => gate.Kind != LimitKind.Debounce).ToArray() is [_, ..] rest ? rest : null;

    /// <summary>The run for whose sake a gate has cancelled it.</summary>
    public Guid? ReplacedBy { get; set; }

    public Saga? Saga { get; set; }

    public List<PendingSignal>? Inbox { get; set; }

    public int SignalsReceived { get; set; }

    /// <summary>By node, for the fan-outs that have begun and not completed.</summary>
    public Dictionary<int, FanOutProgress>? FanOuts { get; set; }

    /// <summary>The passes made so far, by the loop's first node.</summary>
    public Dictionary<int, int>? Passes { get; set; }

    /// <summary>By node, where it is not 0, the generation of its idempotency keys. A loop's next pass and a rollback raise it.</summary>
    [JsonPropertyName("reruns")]
    public Dictionary<int, int>? Generations { get; set; }

    // Release 1 cannot read a run that has one of these four, and so does not repeat the work that they keep.
    public List<KeptKeys>? KeptKeys { get; set; }

    public List<KeptChild>? KeptChildren { get; set; }

    /// <summary>The nodes that complete with their stored output once they are ready, and the generation in which they do.</summary>
    public Dictionary<int, int>? KeptResults { get; set; }

    /// <summary>By its last node, for each <see cref="InnerLoops">inner loop</see> that a retry has started over.</summary>
    public Dictionary<int, PassNumbers>? KeptPasses { get; set; }

    [JsonIgnore]
    public RunStatus Status => Phase switch
    {
        RunPhase.Ended => Ending!.Value,
        RunPhase.Stopping => RunStatus.Stopping,
        RunPhase.RollingBack => RunStatus.RollingBack,
        _ when Paused => RunStatus.Paused,
        RunPhase.Delayed => RunStatus.Delayed,
        RunPhase.AwaitingPermit => RunStatus.Pending,
        _ => Work.Exists(work => work.Kind == WorkKind.AwaitHuman || work.AwaitsOperator) ? RunStatus.WaitingHuman : RunStatus.Running,
    };

    public static RunState Parse(string json) => JsonSerializer.Deserialize(json, StateJson.Default.RunState)!;

    /// <summary>A copy that shares nothing that can change. Most states are simple enough to be spared the way through JSON.</summary>
    public RunState Copy()
    {
        if ((Budgets, Saga, Inbox, FanOuts, Passes, Generations) is not (null, null, null, null, null, null) || (Format != 0 && Method is null))
        {
            return Parse(ToJson());
        }

        var copy = (RunState)MemberwiseClone();
        (copy.Steps, copy.Attempts, copy.Work) = ([.. Steps], [.. Attempts], Work.ConvertAll(work => work.Copy()));
        copy.Method = Method is null ? null : Method with { };
        return copy;
    }

    /// <summary>Identifies a piece of work across its attempts. Outside systems keep these, so the recipe must never change.</summary>
    public string KeyOf(Guid run, Work work)
    {
        var generation = work.Kind == WorkKind.Rollback ? GenerationOf(work.Node) : KeyGenerationOf(work.Node, GenerationOf(work.Node), work.Item);
        var recipe = work.Call is { } call
            ? RecipeOfCall(run, work.Kind, call.Key, call.Generation)
            : FormattableString.Invariant($"{run:N}/{work.Node}/{(int)work.Kind}/{work.Item}/{generation}");
        return Convert.ToHexStringLower(StorableText.Hash(recipe), 0, 16);
    }

    /// <summary>
    /// Where a checkpoint is kept. That lasts as long as the work's idempotency key, and so outlives a retry of the whole run. For a
    /// method's call, the upper half of the number says whose it is.
    /// </summary>
    public PayloadKey CheckpointOf(Guid run, Work work, string name)
    {
        var hash = StorableText.ShortHash($"{KeyOf(run, work)}/{name}");
        var item = work.Call is { } call ? (CheckpointOwner(run, call.Key, call.Generation) << 32) | (hash & uint.MaxValue) : hash;
        return new(work.Node, PayloadKind.Checkpoint, item);
    }

    public static long CheckpointOwner(Guid run, string call, int generation) =>
        StorableText.ShortHash(RecipeOfCall(run, WorkKind.Call, call, generation)) >> 32;

    public int GenerationOf(int node) => Generations?.GetValueOrDefault(node) ?? 0;

    /// <summary>The generation whose key an item has, which is an earlier one if a retry kept its key.</summary>
    public int KeyGenerationOf(int node, int generation, int item) =>
        KeptKeys?.Find(kept => kept.Node == node && kept.Generation == generation && Array.BinarySearch(kept.Items, item) >= 0)?.Original
        ?? generation;

    public void SetGeneration(int node, int generation)
    {
        if (generation != GenerationOf(node))
        {
            (Generations ??= [])[node] = generation;
        }
    }

    public string ToJson() => JsonSerializer.Serialize(this, StateJson.Default.RunState);

    private static string RecipeOfCall(Guid run, WorkKind kind, string key, int generation) =>
        FormattableString.Invariant($"{run:N}/call/{(int)kind}/{key}/{generation}");
}

/// <summary>A place under a concurrency limit. Runs that share a key share the limit.</summary>
internal sealed record Permit(long Key, int Limit);

internal sealed class Saga
{
    /// <summary>What has completed and can be undone, latest last.</summary>
    public required List<Undoable> Stack { get; init; }

    /// <summary>The nodes that have been rolled back, whose outputs no longer stand.</summary>
    public required HashSet<int> Undone { get; init; }

    public bool Wanted { get; set; }

    public bool AnyFailed { get; set; }
}

/// <summary>Completions of one node: one, or a fan-out's many.</summary>
internal sealed record Undoable(int Node, int Count);

internal sealed class PendingSignal
{
    public required int Number { get; init; }

    public required string Name { get; init; }

    /// <summary>Some work is delivering it. It stays in the inbox until that is recorded.</summary>
    public bool Taken { get; set; }
}

internal sealed class FanOutProgress
{
    // Written even for an empty list, since reading requires it.
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required int Total { get; init; }

    /// <summary>Items that were begun but cut off when the run stopped. A retry takes them up again.</summary>
    public required List<int> Unfinished { get; init; }

    /// <summary>The children of those items, which a retry takes up again.</summary>
    public Dictionary<int, Guid>? Children { get; set; }

    public int Next { get; set; }

    public int Done { get; set; }

    /// <summary>The size of the outputs so far.</summary>
    public long Bytes { get; set; }

    /// <summary>The node's last entry on the saga's stack belongs to this fan-out, not to an earlier pass of a loop.</summary>
    public bool OnSagaStack { get; set; }

    /// <summary>The list must be made anew, though the items that are done stay so. Release 1 cannot read this.</summary>
    public bool IsOutdated { get; set; }
}

/// <summary>One letter a step, which keeps the row of a large workflow small.</summary>
internal static class StepLetters
{
    // In the order of StepStatus.
    private const string Letters = ".qrzhswCFKXo";

    public static string Of(StepStatus[] steps) => new(Array.ConvertAll(steps, status => Letters[(int)status]));

    public static StepStatus[] Parse(string letters) => Array.ConvertAll(letters.ToCharArray(), Parse);

    private static StepStatus Parse(char letter) =>
        Letters.IndexOf(letter, StringComparison.Ordinal) is >= 0 and var status
            ? (StepStatus)status
            : throw new JsonException($"Unknown step status '{letter}'.");
}

// Unknown members are refused, so that an older process leaves a newer run alone instead of dropping part of its state.
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow)]
[JsonSerializable(typeof(RunState))]
internal sealed partial class StateJson : JsonSerializerContext;
