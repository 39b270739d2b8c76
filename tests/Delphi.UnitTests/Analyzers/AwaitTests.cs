namespace Delphi.UnitTests.Analyzers;

public sealed class AwaitTests
{
    [Fact]
    public Task A_foreign_await_is_an_error() => Analysis.CheckAsync(
        """
        await Task.Delay(1); // DELPHI001 Write flow.SleepAsync
        await Task.Run(() => mail.SendAsync()); // DELPHI001 Write flow.StepAsync
        await Task.Factory.StartNew(() => 1); // DELPHI001
        await Parallel.ForEachAsync([1], async (n, _) => await flow.SleepAsync(default)); // DELPHI001 Write flow.ForEachAsync
        await flow.WaitForAsync(Go).WaitAsync(TimeSpan.FromDays(1)); // DELPHI001 flow.RaceAsync
        await flow.WaitForAsync(Go).ConfigureAwait(false); // DELPHI001 Remove it
        await flow.WaitForAsync(Go).ConfigureAwait(ConfigureAwaitOptions.None); // DELPHI001
        await mail.SendAsync(); // DELPHI001 'IMail.SendAsync' cannot be replayed in a workflow method. Call it inside flow.StepAsync.
        await File.ReadAllTextAsync(flow.TenantId); // DELPHI001
        await foreach (var n in mail.ReadAsync()) { } // DELPHI001
        await Task.WhenAll(order.Lines.Select(n => mail.SendAsync(n))); // DELPHI001
        await flow.ScopeAsync("part", () => Task.Delay(1)); // DELPHI001
        await flow.Step<Twice>().RunAsync(await mail.SendAsync()); // DELPHI001
        var later = mail.SendAsync(); // DELPHI001
        Func<Task> stored = () => Task.Delay(1); // DELPHI001
        await Task.WhenAll(later, stored(), Local());
        Task Local() => Task.Delay(1); // DELPHI001
        """,
        """
        static Task Helper(WorkflowContext flow) => Task.Delay(1); // DELPHI001
        Task Client(WorkflowContext flow, DelphiClient client) => client.ListRunsAsync(new()); // DELPHI001
        Func<WorkflowContext, Task> _lambda = _ => Task.Delay(1); // DELPHI001
        """,
        """
        static class Extensions
        {
            extension(WorkflowContext flow) { public Task NapAsync() => Task.Delay(1); } // DELPHI001
        }
        """);

    [Fact]
    public Task What_may_wait_only_for_the_context_is_a_warning() => Analysis.CheckAsync(
        """
        await LoadAsync(); // DELPHI002 'Subject.LoadAsync' is not given the WorkflowContext
        await _send(); // DELPHI002 '_send'
        await flow.WaitForAsync(Go).ContinueWith(_ => 1); // DELPHI002
        """,
        """
        Func<Task> _send;
        Task<int> LoadAsync() => mail.SendAsync();
        static Task Helper(WorkflowContext flow, IMail other) => other.SendAsync(); // DELPHI002
        """);

    [Fact]
    public Task Calls_on_the_context_and_on_helpers_are_clean() => Analysis.CheckAsync(
        """
        var wait = flow.WaitForAsync(Go);
        Queue<Task<int>> tasks = new([wait, flow.Step<Twice>().RunAsync(1), flow.Child<Subject>().RunAsync(order)]);
        await await Task.WhenAny(tasks);
        await Task.WhenAll(tasks.Dequeue(), tasks.First(), Task.FromResult(1), Task.CompletedTask, OrZeroAsync(wait));
        await Task.Yield();
        await wait.ConfigureAwait(true);
        await wait.WaitAsync(CancellationToken.None);
        await new SemaphoreSlim(1).WaitAsync();
        await flow.NapAsync();
        await flow.DozeAsync();
        await new Saga(flow).UndoAsync();
        ISaga saga = new Saga(flow);
        await saga.UndoAsync();
        await RetryAsync(flow, () => Down(3));
        Task Down(int n) => n == 0 ? flow.SleepAsync(default) : Down(n - 1);
        """,
        """
        static async Task<int> OrZeroAsync(Task<int> task) => await task;
        static Task RetryAsync(WorkflowContext flow, Func<Task> part) => part();
        Task Elsewhere() => Task.Delay(DateTime.Now.Second);
        """,
        """
        interface ISaga { Task UndoAsync(); }
        class Saga(WorkflowContext flow) : ISaga { public Task UndoAsync() => flow.SleepAsync(default); }
        static class Extensions
        {
            public static Task NapAsync(this WorkflowContext flow) => flow.SleepAsync(default);
            extension(WorkflowContext flow) { public Task DozeAsync() => flow.SleepAsync(default); }
        }
        """);

    [Fact]
    public Task A_step_may_do_anything_however_it_is_passed() => Analysis.CheckAsync(
        """
        await flow.StepAsync("all", async _ =>
        {
            await Task.WhenAll(order.Lines.Select(n => mail.SendAsync(n))).ConfigureAwait(false);
            Thread.Sleep(Random.Shared.Next(DateTime.Now.Second));
        }, step => Guid.NewGuid(), rollback: _ => Task.Delay(1));
        await flow.Step<Twice>(step => Guid.NewGuid()).RunAsync(1);
        await flow.StepAsync("group", Send);
        await flow.StepAsync("called", () => Inner());
        await flow.StepAsync("id", Guid.NewGuid);
        Func<Task> stored = () => Task.Delay(1);
        await flow.StepAsync("stored", stored);
        await flow.StepAsync("either", order.Total > 0 ? () => Task.Delay(1) : stored);
        await WrappedAsync(flow, () => mail.SendAsync());
        List<Func<Task>> undo = [];
        undo.Add(() => mail.SendAsync());
        await flow.StepAsync("undo", undo[0]);
        Task Send() => mail.SendAsync();
        Task Inner() => Send();
        """,
        """static Task WrappedAsync(WorkflowContext flow, Func<Task> step) => flow.StepAsync("wrapped", step);""");

    [Fact]
    public Task Blocking_is_an_error() => Analysis.CheckAsync("""
        var wait = flow.WaitForAsync(Go);
        wait.Wait(); // DELPHI003 Write await
        Task.WaitAll(wait); // DELPHI003 Task.WhenAll
        Task.WaitAny(wait); // DELPHI003 flow.RaceAsync
        Thread.Sleep(1); // DELPHI003 flow.SleepAsync
        _ = flow.WaitForAsync(Go).Result; // DELPHI003
        flow.Step<Twice>().RunAsync(1).GetAwaiter().GetResult(); // DELPHI003
        await wait;
        _ = wait.Result + wait.GetAwaiter().GetResult();
        """);

    [Fact]
    public Task A_wait_that_can_lose_to_WhenAny_is_a_warning() => Analysis.CheckAsync("""
        var sleep = flow.SleepAsync(default);
        await Task.WhenAny(flow.WaitForAsync(Go), sleep); // DELPHI012 flow.RaceAsync
        await Task.WhenAny(sleep, sleep, flow.WaitForFirstAsync(Go)); // DELPHI012
        await Task.WhenAny([flow.WaitForAsync(Go), sleep]); // DELPHI012
        await Task.WhenAny(flow.StepAsync("one", () => 1), sleep);
        await Task.WhenAll(flow.WaitForAsync(Go), sleep);
        await flow.RaceAsync(flow.WaitForAsync(Go), sleep);
        """);

    [Fact]
    public Task A_catch_that_swallows_cancellation_is_a_warning() => Analysis.CheckAsync("""
        var wait = flow.WaitForAsync(Go);
        try { await flow.SleepAsync(default); } catch { } // DELPHI011 StepFailedException
        try { await wait; } catch (Exception) { } // DELPHI011
        try { await wait; } catch (StepFailedException) { } catch (OperationCanceledException) { } // DELPHI011
        try { await wait; } catch (StepFailedException) { }
        try { await wait; } catch (RunCancelledException) { } catch { }
        try { await wait; } catch (OperationCanceledException) { throw; } catch { }
        try { await wait; } catch (Exception error) when (error is not OperationCanceledException) { }
        try { await wait; } catch { await flow.StepAsync("tidy", () => 1); throw; }
        try { int.Parse(""); } catch { }
        await flow.StepAsync("own", async () => { try { await mail.SendAsync(); } catch { } });
        """);
}
