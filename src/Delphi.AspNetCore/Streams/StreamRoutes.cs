using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.AspNetCore.Runs;

namespace Delphi.AspNetCore.Streams;

internal static class StreamRoutes
{
    private const string Stream = RunRoutes.Run + "/streams/{name}";

    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Get, RunRoutes.Run + "/streams", AccessLevel.Read, async call =>
            await call.ReplyAsync(new Page<StreamDetails>(await call.Run.ListStreamsAsync(call.Aborted), next: null)))
            .Does("ListStreams", "List a run's streams").Gives<Page<StreamDetails>>();
        api.Map(HttpMethods.Get, Stream, AccessLevel.Read, async call =>
        {
            var query = call.Query();
            var stream = await call.OpenStreamAsync(call.Route("name"));
            await call.ReplyAsync(await stream.ReadAsync(query.Whole("from") ?? 0, query.Integer("limit") ?? 1000, call.Aborted));
        }).Does("ReadStream", "Read what a stream has now").Query<long>("from").Query<int>("limit").Gives<StreamPage<JsonElement>>();
        api.Map(HttpMethods.Get, Stream + "/events", AccessLevel.Read, StreamEventStream.WriteAsync)
            .Does("FollowStream", "Follow a stream until it ends").Query<long>("from").GivesEvents();
        api.Map(HttpMethods.Post, Stream, AccessLevel.Operate, async call =>
            await call.ReplyAsync(new Written(await StreamOf(call).WriteAsync(await call.ReadJsonAsync(), call.Aborted))))
            .Does("AppendToStream", "Append a value to a stream").Takes<JsonElement>().Gives<Written>();
        api.Map(HttpMethods.Post, Stream + "/batch", AccessLevel.Operate, async call =>
            await call.ReplyAsync(new Written(await StreamOf(call).WriteManyAsync((await call.ReadAsync<NewValues>()).Values, call.Aborted))))
            .Does("AppendManyToStream", "Append values side by side").Takes<NewValues>().Gives<Written>();
        api.Map(HttpMethods.Post, Stream + "/close", AccessLevel.Operate, call => StreamOf(call).CloseAsync(call.Aborted))
            .Does("CloseStream", "Close a stream").GivesNothing();
    }

    private static RunStream<JsonElement> StreamOf(ApiCall call) => call.Run.Stream<JsonElement>(call.Route("name"));

    private sealed record NewValues([MinLength(1)] JsonElement[] Values);

    private sealed record Written(long Offset);
}
