using System.Globalization;
using Delphi.Authoring.Methods;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi;

public sealed partial class WorkflowContext
{
    /// <summary>
    /// Repeats a part of the method until it calls <see cref="Break{T}"/>, and gives the final state. Once a pass has ended only its state is
    /// kept: its calls are never replayed or rolled back, so the loop can go on for ever.
    /// </summary>
    /// <typeparam name="T">The state, which is stored after each pass.</typeparam>
    /// <param name="name">The loop's name.</param>
    /// <param name="state">What the first pass is given.</param>
    /// <param name="pass">Gives the next state. It must not change the method's other variables, since a replay skips the earlier passes.</param>
    public Task<T> LoopAsync<T>(string name, T state, Func<T, Task<T>> pass)
    {
        var key = Enter(name);
        _method.Setup.Code.CheckOutput(name, typeof(T));
        return InScope(key, () => RepeatAsync(key, state, pass));
    }

    /// <summary>Makes the pass that calls it the last of its loop: <c>return flow.Break(state);</c></summary>
    /// <typeparam name="T">The loop's state.</typeparam>
    /// <param name="state">Is given back.</param>
    public T Break<T>(T state)
    {
        (Scope.Pass ?? throw new NonRetryableException("Break was called outside flow.LoopAsync.")).IsLastPass = true;
        return state;
    }

    private async Task<T> RepeatAsync<T>(string loop, T state, Func<T, Task<T>> pass)
    {
        var (scope, subject, passes, isLast) = (Scope, $"The state of the loop '{loop}'", 0L, false);
        var before = scope.Cancellation;
        if (_method.Journal.SaveOf(loop) is { } save)
        {
            // The state is given in its turn, so that the loop keeps its place among the method's other branches.
            var call = new Call(loop, WaitSpec(NodeKind.LoopStart));
            var resumed = new OpenCall<T>(new(call), scope, entry => Serializer.ReadOwn<T>(entry.Value!, subject));
            state = save.MadeAt == _method.Position ? Serializer.ReadOwn<T>(save.Value!, subject) : await Open(resumed);
            (passes, isLast) = (save.Passes, save.IsLastPass);
            _method.Outbox.ForgetPublished(_method.Seen);
        }

        for (_method.Calls.BeginLoop(loop, scope, passes); !isLast; passes++)
        {
            if (scope.Cancellation != before || !_method.TryCountCall())
            {
                throw scope.Cancellation ?? _method.Error!;
            }

            var inner = new CallScope(scope, CallKeys.ScopeOf(loop, passes.ToString(CultureInfo.InvariantCulture)), isPass: true);
            var json = await RunPassAsync(inner, async () => Serializer.Write(await pass(state), typeof(T), subject));

            // Each pass gets its state as a replay would.
            (state, isLast) = (Serializer.ReadOwn<T>(json, subject), inner.IsLastPass);
            _method.Calls.EndPass(loop, inner);
            Save(new() { Kind = EntryKind.LoopSaved, Key = loop, Call = NodeKind.LoopStart, Passes = passes + 1, IsLastPass = isLast, Value = json });
        }

        return state;
    }

    private async Task<string> RunPassAsync(CallScope pass, Func<Task<string>> body)
    {
        try
        {
            var json = await EnterAsync(pass, body);
            await _method.EndAsync(pass);
            return json;
        }
        catch
        {
            // Its steps can still be rolled back, until a pass around it ends.
            pass.Parent!.Pass?.Remembered.AddRange(pass.Remembered);
            throw;
        }
    }

    private void Save(JournalEntry state)
    {
        if (_method.IsOnNewGround)
        {
            _method.Outbox.Note(state with { At = _method.Now, MadeAt = _method.Position });
        }
    }
}
