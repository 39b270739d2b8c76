namespace Delphi.UnitTests.Analyzers;

public sealed class GraphLambdaTests
{
    [Fact]
    public Task A_task_that_a_synchronous_overload_would_drop_is_found() => Analysis.CheckAsync("", """
        static ValueTask<int> CountAsync() => new(1);
        void Wire(Node<int> n)
        {
            n.Then("a", x => Task.Delay(x)); // DELPHI015 written with Do
            n.Then("b", async x => await Task.Delay(x)); // DELPHI015 written with Do
            n.Then("c", x => CountAsync()); // DELPHI015 await the task
            n.Do("d", x => CountAsync()); // DELPHI015 await the task
            n.Do("e", (x, step) => { mail.SendAsync(x); }); // DELPHI015 await the task
            n.Do("f", x => mail.SendAsync(x).ConfigureAwait(false)); // DELPHI015 await the task
            n.Then("g", x => mail.SendAsync(x), rollback: (x, y, step) => shared.Clear()); // DELPHI015 must return a Task too
            n.Do("h", x => { mail?.SendAsync(x); }); // DELPHI015 await the task
            n.ForEach(x => shared).Try("i", x => CountAsync()); // DELPHI015 await the task
        }
        """);

    [Fact]
    public Task Lambdas_that_await_or_have_no_task_are_left_alone() => Analysis.CheckAsync("", """
        void Wire(Node<int> n)
        {
            n.Then("a", x => mail.SendAsync(x)).Then("b", async x => await mail.SendAsync(x)).Then("c", (x, step) => x);
            n.Do("d", x => mail.SendAsync(x)).Do("e", x => shared.Add(x), rollback: (x, step) => shared.Clear());
            n.Do("f", x => { _ = mail.SendAsync(x); }).Do("g", x => shared.Add(x), rollback: (x, step) => mail.SendAsync(x));
            n.Do("j", x => mail.SendAsync(x), rollback: (x, step) => shared.Clear()).Try("k", x => Task.Delay(x));
            n.ForEach(x => shared).Then("h", x => x).ForEach(x => x).Do("i", async x => await mail.SendAsync(x));
        }
        """);
}
