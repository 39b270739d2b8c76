namespace Delphi.AspNetCore.Requests;

/// <summary>What a caller is told when the instance has no room for one more request that waits.</summary>
internal static class WaitRefusal
{
    /// <summary>How long to stay away. It varies, so that callers who came together do not come back together.</summary>
    public static TimeSpan Pause() => TimeSpan.FromMilliseconds(Random.Shared.Next(2000, 4000));

    public static void SetRetryAfter(HttpResponse response) => response.Headers.RetryAfter = $"{Pause().Seconds}";
}
