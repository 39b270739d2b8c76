using System.Collections.Concurrent;
using Delphi.Model.Payloads;

namespace Delphi;

// A step may run the same code several times, as when a model calls one skill twice. Each such part has its own key and checkpoints.
public abstract partial class StepContext
{
    private static readonly AsyncLocal<(StepContext? Owner, string Name)> CurrentPart = new();

    private ConcurrentDictionary<string, int>? _timesNamed;

    /// <summary>The idempotency key outside any part.</summary>
    private protected abstract string WorkKey { get; }

    private string? Part => CurrentPart.Value is var (owner, name) && owner == this ? name : null;

    /// <summary>Runs a part of the step. Its name must be the same in every attempt.</summary>
    internal async Task<T> RunPartAsync<T>(string name, Func<Task<T>> run)
    {
        CurrentPart.Value = (this, Digest(InPart(name)));
        return await run();
    }

    /// <summary>A checkpoint's name for a request, which differs each time that the attempt makes that same request.</summary>
    internal string NameFor(string request)
    {
        var digest = Digest(InPart(request));
        return $"{digest}/{LazyInitializer.EnsureInitialized(ref _timesNamed, () => new()).AddOrUpdate(digest, 1, (_, times) => times + 1)}";
    }

    private static string Digest(string text) => Convert.ToHexStringLower(StorableText.Hash(text), 0, 16);

    private string InPart(string name) => Part is { } part ? $"{part}/{name}" : name;
}
