using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Streams;

/// <summary>Sends a stream's items as they are written.</summary>
internal static class StreamEventStream
{
    public static async Task WriteAsync(ApiCall call)
    {
        var stream = await call.OpenStreamAsync(call.Route("name"));
        var next = (EventWriter.LastIdOf(call) + 1) ?? call.Query("from").Whole("from") ?? 0;

        // Refuses an unknown run while a status can still be sent.
        await stream.ReadAsync(next, limit: 1, call.Aborted);
        await EventWriter.ServeAsync(call, async events =>
        {
            await using var items = stream.FollowAsync(next, events.Over).GetAsyncEnumerator();
            while (await events.WaitAsync(items.MoveNextAsync().AsTask()))
            {
                await events.SendAsync(next++, items.Current);
            }

            await events.EndAsync(new End(next));
        });
    }

    private sealed record End(long Next);
}
