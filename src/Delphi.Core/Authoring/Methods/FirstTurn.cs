using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>
/// Takes a method's first turn as its run is started, which saves a transaction. The run may never exist, so that is done only where the
/// turn depends on nothing but the input, and does nothing but call a few steps.
/// </summary>
internal static class FirstTurn
{
    private const int MaxSteps = 8;

    /// <summary>Is given a method that a worker has just taken as far as its first await.</summary>
    public static void Note(MethodInstance method) => method.Setup.Code.BeginsWithSteps = CallsOf(method) is not null;

    /// <summary>Null unless the method's latest first turn in this process was of that kind too. So a client's code never speaks for a run.</summary>
    public static Call[]? TryTake(MethodCode code, NewRun run)
    {
        if (!code.BeginsWithSteps || run is not { Delay.Ticks: 0, Permit: null, Gates: null })
        {
            return null;
        }

        var setup = new MethodSetup(code, Tenant: "", run.Id, run.Input, HasParent: false, BeganAt: default, ScheduledFor: null);
        var method = new MethodInstance(setup, new([]), seen: -1) { IsTrial = true };
        method.Advance(upTo: 0);
        return CallsOf(method);
    }

    private static Call[]? CallsOf(MethodInstance method) =>
        method is { HasLookedAtRun: false, Error: null, Calls.All.Count: > 0 and <= MaxSteps, Outbox.IsEmpty: true }
        && method.Calls.All.All(call => call is { Kind: NodeKind.Step, Start.Payload: null })
            ? [.. method.Calls.All.Select(call => call.Start.Call)]
            : null;
}
