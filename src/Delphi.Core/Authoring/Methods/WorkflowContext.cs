using System.Buffers.Binary;
using Delphi.Authoring.Methods;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>
/// What an async workflow calls to run steps and to wait. A call is known by its scope, its name and how often that name has been used in
/// the scope. Its result is recorded, and a replay is given that result in place of making the call again.
/// </summary>
public sealed partial class WorkflowContext
{
    private readonly MethodInstance _method;

    internal WorkflowContext(MethodInstance method) => _method = method;

    /// <summary>The tenant that the run belongs to.</summary>
    public string TenantId => Run.Setup.Tenant;

    /// <summary>The run. A fork's method is given the fork's id from its first line.</summary>
    public Guid RunId => Run.Setup.RunId;

    /// <summary>The firing that the run stands for, if a schedule started it.</summary>
    public DateTimeOffset? ScheduledFor => Run.Setup.ScheduledFor;

    /// <summary>When the latest call that the method knows of ended, by the database's clock. It stands still between awaits.</summary>
    public DateTimeOffset Now => Run.Now;

    /// <summary>A new generator, which is the same in every replay. It follows from the run's id, so make secrets in a step.</summary>
    public Random Random => new(BinaryPrimitives.ReadInt32BigEndian(Draw()));

    /// <summary>A logger that is silent while the method is replayed.</summary>
    public ILogger Logger => field ??= new ReplayLogger(Run);

    internal PayloadSerializer Serializer => _method.Setup.Code.Serializer;

    private MethodInstance Run
    {
        get
        {
            _method.HasLookedAtRun = true;
            return _method;
        }
    }

    /// <summary>The caller's scope. Only the method itself has one, and only on the thread that runs it.</summary>
    private CallScope Scope
    {
        get
        {
            if (CallScope.Current is not { } scope || !scope.IsWithin(_method.Root))
            {
                throw new NonRetryableException(
                    "A WorkflowContext was used inside a step, or outside its run's method. Have the step return, and make the call after it.");
            }

            if (!_method.Scheduler.IsCurrent)
            {
                _method.NoteForeign();
                throw new NonRetryableException(MethodInstance.ForeignAwait);
            }

            return scope;
        }
    }

    /// <summary>An id that is the same in every replay.</summary>
    public Guid NewGuid()
    {
        var bytes = Draw();
        (bytes[6], bytes[8]) = ((byte)((bytes[6] & 0x0F) | 0x40), (byte)((bytes[8] & 0x3F) | 0x80));
        return new(bytes.AsSpan(0, 16), bigEndian: true);
    }

    /// <summary>Publishes a value, which is stored when the method next waits or ends.</summary>
    /// <typeparam name="T">The value's type.</typeparam>
    /// <param name="state">Which value.</param>
    /// <param name="value">What it is now.</param>
    public void Set<T>(State<T> state, T value)
    {
        _ = Scope;
        if (_method.IsOnNewGround)
        {
            var published = new PublishedValue(state.Name, state.Write(value, Serializer));
            _method.Outbox.Store(PayloadKey.Published(state.Name), published.ToPayload(), _method.Position);
        }
    }

    /// <summary>Sets an attribute, which the run can be found by. It is stored when the method next waits or ends.</summary>
    /// <param name="name">The attribute's name, such as <c>invoiceId</c>.</param>
    /// <param name="value">Its value. Null or blank removes it.</param>
    public void SetAttribute(string name, string? value)
    {
        _ = Scope;
        var attribute = RunAttribute.Checked(name, value, Serializer.Limits);
        if (_method.IsOnNewGround)
        {
            _method.Outbox.Store(attribute.Key, attribute.Hiding(_method.SensitiveValues()).ToPayload(), _method.Position);
        }
    }

    /// <summary>Marks a change of code: false where a run had already passed this place without it, and otherwise true.</summary>
    /// <param name="name">Names the change.</param>
    public bool Patched(string name)
    {
        _ = Scope;
        Serializer.Limits.CheckKey("A patch's name", name);
        if (_method.Journal.PatchedFrom(name) is { } from)
        {
            return _method.Position >= from;
        }

        if (!_method.IsReplaying && !_method.Outbox.HasPatched(name))
        {
            _method.Outbox.Note(new() { Kind = EntryKind.Patched, Key = name, At = _method.Now, MadeAt = _method.Position });
        }

        return !_method.IsReplaying;
    }

    private byte[] Draw() => StorableText.Hash($"{_method.Journal.Past.SourceAt(_method.Position) ?? RunId:N}/{Enter("$random")}");

    /// <summary>Gives a call its key, and notes where the method is.</summary>
    private Call Describe(string name, NodeSpec spec, string? input = null) =>
        Next(name, spec == Call.PlainStep ? null : spec, input is null ? 0 : (int)StorableText.ShortHash(input), hasEntry: true);

    /// <summary>The same for a fan-out, a loop, a scope or a random value.</summary>
    private string Enter(string name) => Next(name, options: null, input: 0, hasEntry: false).Key;

    // After a retry each call must find its key again, so each must be on record.
    private Call Next(string name, NodeSpec? options, int input, bool hasEntry)
    {
        Serializer.Limits.CheckKey("A call's name", name);
        var (call, isOnRecord) = Scope.Next(name, options, input, _method);
        Serializer.Limits.CheckName("A call's name with its scope", call.Key);
        if (!isOnRecord && (!hasEntry || _method.Journal.MayGiveAgain(call.Key)))
        {
            _method.PutOnRecord(call);
        }

        return call;
    }

    private Task<T> Open<T>(OpenCall<T> call)
    {
        // After a cancellation only clean-up goes on, and nothing may keep the run from ending.
        if (!call.Acts && call.Kind != NodeKind.LoopStart && call.Scope.Cancellation is { } cancellation)
        {
            if (call.Scope.TryCancelWait(call.Key))
            {
                call.Fail(cancellation);
            }
            else
            {
                _method.IgnoredCancellationAt ??= call.Key;
            }
        }
        else
        {
            call.Scope.HasRepeatedStep |= call.Acts && call.Scope.Cancellation is not null && CallKeys.IsRepeat(call.Key);
            _method.Open(call);
        }

        return call.Task;
    }
}
