using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Delphi.Authoring.Methods;
using Delphi.Model.State;

namespace Delphi;

public sealed partial class WorkflowContext
{
    // The scope behind each task that is made of other calls, which is what a race cancels.
    private static readonly ConditionalWeakTable<Task, CallScope> ScopesOfTasks = [];

    /// <summary>Runs a part of the method whose calls are counted apart from the rest. A race can cancel it as a whole.</summary>
    /// <typeparam name="T">What it gives.</typeparam>
    /// <param name="name">The scope's name.</param>
    /// <param name="body">The part.</param>
    public Task<T> ScopeAsync<T>(string name, Func<Task<T>> body) => InScope(CallKeys.ScopeOf(Enter(name)), body);

    /// <summary>The same for a part that gives nothing.</summary>
    /// <param name="name">The scope's name.</param>
    /// <param name="body">The part.</param>
    public Task ScopeAsync(string name, Func<Task> body) => ScopeAsync(name, () => WithoutResultAsync(body()));

    /// <summary>Goes through items side by side, and gives their results in order. A failure is thrown once those begun have ended.</summary>
    /// <typeparam name="TItem">The items' type.</typeparam>
    /// <typeparam name="T">What each gives.</typeparam>
    /// <param name="name">The fan-out's name.</param>
    /// <param name="items">The items, which must come in the same order in every replay.</param>
    /// <param name="body">One item's part of the method. Its calls are counted apart from the others'.</param>
    /// <param name="key">Names an item's calls; its position by default. No two items may share one.</param>
    /// <param name="concurrency">How many items may be in progress at once.</param>
    public Task<T[]> ForEachAsync<TItem, T>(
        string name, IEnumerable<TItem> items, Func<TItem, Task<T>> body, Func<TItem, object>? key = null, int concurrency = 64)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(concurrency);
        var (fanOut, limit) = (Enter(name), Serializer.Limits.MaxFanOutItems);
        var list = items.Take(limit == int.MaxValue ? limit : limit + 1).ToList();
        LimitOptions.Check($"The fan-out '{name}', counted no further,", list.Count, "items", nameof(LimitOptions.MaxFanOutItems), limit);
        List<string> keys = [.. list.Select((item, index) => Convert.ToString(key is null ? index : key(item), CultureInfo.InvariantCulture) ?? "")];
        keys.ForEach(each => Serializer.Limits.CheckKey($"The key of an item of '{name}'", each));
        return keys.CountBy(each => each).FirstOrDefault(each => each.Value > 1).Key is { } shared
            ? throw new DelphiValidationException($"Two items of '{name}' have the key '{shared}'. Give each a key of its own.")
            : InScope(fanOut, () =>
                FanOutAsync(list.Count, concurrency, i => EnterAsync(new(Scope, CallKeys.ScopeOf(fanOut, keys[i])), () => body(list[i]))));
    }

    /// <summary>The same for items that give nothing.</summary>
    /// <typeparam name="TItem">The items' type.</typeparam>
    /// <param name="name">The fan-out's name.</param>
    /// <param name="items">The items, which must come in the same order in every replay.</param>
    /// <param name="body">One item's part of the method. Its calls are counted apart from the others'.</param>
    /// <param name="key">Names an item's calls; its position by default. No two items may share one.</param>
    /// <param name="concurrency">How many items may be in progress at once.</param>
    public Task ForEachAsync<TItem>(
        string name, IEnumerable<TItem> items, Func<TItem, Task> body, Func<TItem, object>? key = null, int concurrency = 64) =>
        ForEachAsync(name, items, item => WithoutResultAsync(body(item)), key, concurrency);

    /// <summary>Gives the result of whichever call ends first, or throws its failure, and cancels the others.</summary>
    /// <typeparam name="T">What they give.</typeparam>
    /// <param name="calls">Tasks straight from this context. Wrap several calls in <c>ScopeAsync</c>.</param>
    public async Task<T> RaceAsync<T>(params IEnumerable<Task<T>> calls) => await (Task<T>)await RaceAsync(calls.Cast<Task>());

    /// <summary>Gives whichever call ends first, or throws its failure, and cancels the others. A wait that loses takes no signal.</summary>
    /// <param name="calls">Tasks straight from this context. Wrap several calls in <c>ScopeAsync</c>.</param>
    public async Task<Task> RaceAsync(params IEnumerable<Task> calls)
    {
        var all = calls.ToList();
        ArgumentOutOfRangeException.ThrowIfZero(all.Count);
        all.ForEach(CheckCanRace);

        // Of those that have ended already, the earliest wins.
        var winner = await Task.WhenAny(
            all.OrderBy(task => (task.AsyncState as OpenCall)?.EndedAt ?? ScopeOf(task)?.EndedAt ?? _method.Position));
        foreach (var loser in all.Where(task => !task.IsCompleted))
        {
            var name = loser.AsyncState is OpenCall named ? $"'{named.Key}'" : "The scope";
            var lost = new OperationCanceledException($"{name} lost a race, and was cancelled. It cannot be awaited again.");
            if (ScopeOf(loser) is { } scope)
            {
                _method.Cancel(scope, lost);
            }
            else if (loser.AsyncState is OpenCall call && _method.Calls.Find(call.Key) == call)
            {
                _method.Abandon([call]);
                call.Fail(lost);
            }
        }

        await winner;
        return winner;
    }

    private static async Task<bool> WithoutResultAsync(Task task)
    {
        await task;
        return true;
    }

    private static CallScope? ScopeOf(Task task) => ScopesOfTasks.TryGetValue(task, out var scope) ? scope : null;

    private async Task<T> EnterAsync<T>(CallScope scope, Func<Task<T>> body)
    {
        CallScope.Current = scope;
        try
        {
            var result = await body();
            scope.Failures?.ForEach(failure => failure.WasHandled = true);
            return result;
        }
        catch when (scope.Failures is { } failures)
        {
            (scope.Parent!.Failures ??= []).AddRange(failures);
            throw;
        }
        finally
        {
            scope.EndedAt = _method.Position;
        }
    }

    private void CheckCanRace(Task task)
    {
        var (pass, owner) = (Scope.Pass, ScopeOf(task) ?? (task.AsyncState as OpenCall)?.Scope);
        if (owner is null && !task.IsCompleted)
        {
            throw new NonRetryableException(
                "RaceAsync takes tasks that come straight from the WorkflowContext, so that it can cancel them. Wrap any other in flow.ScopeAsync.");
        }

        if (pass is not null && owner?.IsWithin(pass) == false)
        {
            throw new NonRetryableException(
                "A loop's pass cannot race a call from outside it, since a replay skips it. Make the call in the pass, or race the whole loop.");
        }
    }

    private Task<T> InScope<T>(string prefix, Func<Task<T>> body)
    {
        var scope = new CallScope(Scope, prefix);
        var task = EnterAsync(scope, body);

        // Some tasks that have their result at once are shared by all who get that result.
        if (!task.IsCompleted)
        {
            ScopesOfTasks.Add(task, scope);
        }

        return task;
    }

    private async Task<T[]> FanOutAsync<T>(int count, int concurrency, Func<int, Task<T>> runItem)
    {
        var (scope, results, next, errors) = (Scope, new T[count], 0, new List<Exception>());
        var before = scope.Cancellation;
        await Task.WhenAll([.. Enumerable.Range(0, Math.Min(count, concurrency)).Select(_ => TakeItemsAsync())]);

        // An item that swallows a cancellation does not keep the rest going.
        if ((scope.Cancellation == before ? errors.FirstOrDefault() : scope.Cancellation) is { } error)
        {
            var all = errors.SelectMany(CallFailure.Within).ToHashSet();
            scope.Failures?.FindAll(failure => all.Contains(failure.Error)).ForEach(failure => failure.HiddenBy = error);
            ExceptionDispatchInfo.Throw(error);
        }

        return results;

        async Task TakeItemsAsync()
        {
            while (next < count && errors is [] && scope.Cancellation == before)
            {
                var index = next++;
                try
                {
                    results[index] = await runItem(index);
                }
                catch (Exception thrown)
                {
                    errors.Add(thrown);
                }
            }
        }
    }
}
