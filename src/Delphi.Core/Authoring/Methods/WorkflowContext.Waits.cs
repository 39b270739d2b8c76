using Delphi.Authoring.Methods;
using Delphi.Authoring.Steps;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi;

public sealed partial class WorkflowContext
{
    /// <summary>Waits durably, holding no slot.</summary>
    /// <param name="duration">How long to wait. It cannot be <see cref="Timeout.InfiniteTimeSpan"/>.</param>
    /// <param name="name">The call's name.</param>
    public Task SleepAsync(TimeSpan duration, string name = "sleep") => Sleep(name, Finite(duration), until: null);

    /// <summary>Waits durably until an instant, by the database's clock.</summary>
    /// <param name="instant">When to go on.</param>
    /// <param name="name">The call's name.</param>
    public Task SleepUntilAsync(DateTimeOffset instant, string name = "sleep") => Sleep(name, after: null, instant.UtcDateTime);

    /// <summary>Waits for a signal. One that was sent earlier has been kept, and is taken at once.</summary>
    /// <typeparam name="T">The signal's data.</typeparam>
    /// <param name="signal">The signal, after which the call is named.</param>
    public Task<T> WaitForAsync<T>(Signal<T> signal) => Wait([signal], after: null, until: null, received => DataOf(received!, signal));

    /// <summary>Waits for a signal, and gives nothing if none comes in time.</summary>
    /// <typeparam name="T">The signal's data.</typeparam>
    /// <param name="signal">The signal, after which the call is named.</param>
    /// <param name="timeout">How long to wait.</param>
    public Task<Maybe<T>> WaitForAsync<T>(Signal<T> signal, TimeSpan timeout) =>
        Wait([signal], Finite(timeout), until: null, received => received is null ? default : new Maybe<T>(DataOf(received, signal)));

    /// <summary>Waits for a signal, and gives nothing if none comes by an instant.</summary>
    /// <typeparam name="T">The signal's data.</typeparam>
    /// <param name="signal">The signal, after which the call is named.</param>
    /// <param name="until">When to give up, by the database's clock.</param>
    public Task<Maybe<T>> WaitForAsync<T>(Signal<T> signal, DateTimeOffset until) =>
        Wait([signal], after: null, until.UtcDateTime, received => received is null ? default : new Maybe<T>(DataOf(received, signal)));

    /// <summary>Waits for a request, to which the method must then reply.</summary>
    /// <typeparam name="TData">What is sent.</typeparam>
    /// <typeparam name="TReply">What is replied.</typeparam>
    /// <param name="request">The request, after which the call is named.</param>
    public Task<ReceivedRequest<TData, TReply>> WaitForAsync<TData, TReply>(Request<TData, TReply> request) =>
        Wait([request], after: null, until: null, received => received!.Is(request, out var taken) ? taken : null!);

    /// <summary>Waits for whichever of several signals and requests was sent first. The others are kept.</summary>
    /// <param name="signals">The signals and requests. The call is named after the first.</param>
    public Task<ReceivedSignal> WaitForFirstAsync(params IReadOnlyList<Signal> signals) =>
        Wait(signals, after: null, until: null, received => received!);

    /// <summary>Waits for whichever of several signals and requests was sent first, and gives nothing if none comes in time.</summary>
    /// <param name="signals">The signals and requests. The call is named after the first.</param>
    /// <param name="timeout">How long to wait.</param>
    public Task<Maybe<ReceivedSignal>> WaitForFirstAsync(IReadOnlyList<Signal> signals, TimeSpan timeout) =>
        Wait(signals, Finite(timeout), until: null, received => received is null ? default : new Maybe<ReceivedSignal>(received));

    /// <summary>Waits for a person's answer.</summary>
    /// <typeparam name="T">The answer's type. Its JSON schema is shown with the prompt.</typeparam>
    /// <param name="name">The call's name, to which the answer is sent.</param>
    /// <param name="prompt">The question.</param>
    public Task<T> AskAsync<T>(string name, string prompt) => Ask<T, T>(name, prompt, timeout: null, answer => answer.Value);

    /// <summary>Waits for a person's answer, and gives nothing if none comes in time.</summary>
    /// <typeparam name="T">The answer's type. Its JSON schema is shown with the prompt.</typeparam>
    /// <param name="name">The call's name, to which the answer is sent.</param>
    /// <param name="prompt">The question.</param>
    /// <param name="timeout">How long the question stays open.</param>
    public Task<Maybe<T>> AskAsync<T>(string name, string prompt, TimeSpan timeout) =>
        Ask<T, Maybe<T>>(name, prompt, Finite(timeout), answer => answer);

    // It is -1 ms, which would otherwise be a time that has already passed.
    private static TimeSpan Finite(TimeSpan time) => time != Timeout.InfiniteTimeSpan
        ? time
        : throw new NonRetryableException("A sleep or a timeout was given Timeout.InfiniteTimeSpan. To wait without a limit, pass no time.");

    private static T DataOf<T>(ReceivedSignal received, Signal<T> signal) => received.Is(signal, out var data) ? data : default!;

    private static NodeSpec WaitSpec(NodeKind kind) => new() { Name = "", Kind = kind, After = [] };

    private Task<bool> Sleep(string name, TimeSpan? after, DateTime? until)
    {
        var call = Describe(name, WaitSpec(NodeKind.Sleep), FormattableString.Invariant($"{after?.Ticks}/{until?.Ticks}"));
        return Open(new OpenCall<bool>(new(call) { After = after, Until = until }, Scope, _ => true));
    }

    private Task<TResult> Ask<T, TResult>(string name, string prompt, TimeSpan? timeout, Func<Maybe<T>, TResult> result)
    {
        var spec = WaitSpec(NodeKind.Human) with { AnswerSchema = Serializer.SchemaOf(typeof(T)) };
        _method.Setup.Code.CheckOutput(name, typeof(T));
        Serializer.Limits.CheckBytes($"The prompt of '{name}'", System.Text.Encoding.UTF8.GetByteCount(prompt));
        var start = new NewCall(Describe(name, spec, prompt)) { After = timeout, Payload = StorableText.Clean(prompt, prompt.Length) };
        return Open(new OpenCall<TResult>(start, Scope, Read) { Code = NodeCode.Of<object?, T>(_ => default!) });

        TResult Read(JournalEntry entry) =>
            result(entry.Kind == EntryKind.TimedOut ? default : new(Serializer.Read<T>(entry.Value!, $"The answer to '{entry.Key}'")));
    }

    /// <summary>The result is made from null if the wait timed out.</summary>
    private Task<TResult> Wait<TResult>(IReadOnlyList<Signal> signals, TimeSpan? after, DateTime? until, Func<ReceivedSignal?, TResult> result)
    {
        ArgumentOutOfRangeException.ThrowIfZero(signals.Count);
        var definition = _method.Setup.Code.Workflow.Definition;
        foreach (var signal in signals)
        {
            Serializer.Limits.CheckName("A signal's name", signal.Name);
            if (Array.Exists(definition.Handlers, node => definition.Nodes[node].Signals![0] == signal.Name))
            {
                throw new WorkflowDefinitionException($"The signal '{signal.Name}' has a handler and is also awaited. Keep one of the two.");
            }
        }

        var spec = WaitSpec(NodeKind.Signal) with { Signals = [.. signals.Select(signal => signal.Name)] };
        var start = new NewCall(Describe(signals[0].Name, spec)) { After = after, Until = until };
        return Open(new OpenCall<TResult>(start, Scope, entry => result(Receive(entry, signals))));
    }

    private ReceivedSignal? Receive(JournalEntry entry, IReadOnlyList<Signal> signals)
    {
        if (entry.Kind == EntryKind.TimedOut)
        {
            return null;
        }

        var signal = signals.First(each => each.Name == entry.SignalName);
        var data = Serializer.ReadStoredValid(entry.Value!, signal.DataType, $"The signal '{signal.Name}'");
        return new(signal.Name, data, signal.ReplyType is null ? null : new Replier(_method, entry));
    }
}
