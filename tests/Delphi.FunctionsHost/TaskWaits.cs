namespace Delphi.FunctionsHost;

internal static class TaskWaits
{
    public static async Task<bool> EndsWithinAsync(this Task task, TimeSpan time)
    {
        await task.WaitAsync(time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return task.IsCompleted;
    }
}
