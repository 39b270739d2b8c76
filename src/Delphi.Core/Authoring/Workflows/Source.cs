using Delphi.Model.Payloads;

namespace Delphi.Authoring.Workflows;

/// <summary>The stored values that a mapping may read, by step name.</summary>
internal interface IUpstream
{
    /// <summary>The name under which the run's input is read.</summary>
    const string RunInput = "";

    PayloadSerializer Serializer { get; }

    /// <summary>Why the run failed, for its failure callback.</summary>
    string? RunError { get; }

    bool WasSkipped(string step);

    object? Read(string step, Type type);

    T Read<T>(string step) => (T)Read(step, typeof(T))!;
}

/// <summary>How a value is computed from stored outputs, and which nodes must finish first.</summary>
/// <param name="Compute">Runs on the worker, so it always comes from the live code.</param>
/// <param name="Reads">The nodes whose output it reads.</param>
/// <param name="After">The nodes it waits for.</param>
/// <param name="PassedFrom">The one node whose output it is, if nothing maps it.</param>
internal sealed record Source<T>(Func<IUpstream, T> Compute, int[] Reads, int[] After, int? PassedFrom = null)
{
    public Source<TResult> Select<TResult>(Func<T, TResult> map) => new(upstream => map(Compute(upstream)), Reads, After);
}
