namespace Delphi.IntegrationTests.Features.RemoteWorkers;

public sealed class RemoteLimitTests
{
    [Fact]
    public async Task A_worker_is_given_only_the_steps_that_have_their_places()
    {
        var flow =
            new Flow<int, int>(n => n.Then("work", value => value, step => step.RequireLabels("gpu").Concurrency(1, (int value) => $"{value}")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var worker = await app.EnrolAsync();
        var runs = await app.Acme.Workflow(flow).StartManyAsync([1, 1, 2]);
        string[] tasks = [await worker.TakeAsync(), await worker.TakeAsync()];
        await Wait.UntilAsync(async () => await app.Acme.ListLimitsAsync() is [{ Waiting: 1 }, _], "the third to be in line");
        Assert.Empty(await worker.PollAsync());

        await Task.WhenAll(tasks.Select(task => worker.CompleteAsync(task, 0)));
        await worker.CompleteAsync(await worker.TakeAsync(), 0);

        await runs.AllResultsAsync();
    }
}
