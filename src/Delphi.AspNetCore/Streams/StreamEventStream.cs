using System.Text.Json;
using Delphi.AspNetCore.Requests;
using Delphi.Features.Streams;

namespace Delphi.AspNetCore.Streams;

/// <summary>Sends a stream's items as they are written.</summary>
internal static class StreamEventStream
{
    public static async Task WriteAsync(ApiCall call)
    {
        var stream = await call.OpenStreamAsync(call.Route("name"));
        var next = (EventWriter.LastIdOf(call) + 1) ?? call.Query(new ApiParameter("from", typeof(long))).Whole("from") ?? 0;

        // Refuses an unknown run while a status can still be sent.
        await stream.ReadAsync(next, limit: 1, call.Aborted);
        await EventWriter.ServeAsync(call, async events =>
        {
            if (!events.MayWait)
            {
                await SendWhatThereIsAsync(events, stream, next);
                return;
            }

            await using var items = stream.FollowAsync(next, events.Over).GetAsyncEnumerator();
            while (await events.WaitAsync(items.MoveNextAsync().AsTask()))
            {
                await events.SendAsync(next++, items.Current);
            }

            await events.EndAsync(new End(next));
        });
    }

    private static async Task SendWhatThereIsAsync(EventWriter events, RunStream<JsonElement> stream, long next)
    {
        StreamPage<JsonElement> page;
        do
        {
            page = await stream.ReadAsync(next, cancellationToken: events.Over);
            foreach (var item in page.Items)
            {
                await events.SendAsync(next++, item);
            }
        }
        while (page is { Ended: false, Items.Count: StreamReading.LongestPage });

        if (page.Ended)
        {
            await events.EndAsync(new End(next));
        }
    }

    private sealed record End(long Next);
}
