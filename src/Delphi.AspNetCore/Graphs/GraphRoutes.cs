using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.AspNetCore.Runs;

namespace Delphi.AspNetCore.Graphs;

internal static class GraphRoutes
{
    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Get, RunRoutes.Run + "/graph", AccessLevel.Read, async call =>
            await call.ReplyAsync(new Graph(await call.Run.GetGraphAsync(call.Aborted)))).Does("GetRunGraph", "Read a run's graph").Gives<Graph>();

        api.Map(HttpMethods.Get, RunRoutes.Run + "/fan-outs", AccessLevel.Read, async call =>
            await call.ReplyAsync(new FanOutList(await call.Run.GetFanOutsAsync(call.Aborted))))
            .Does("GetRunFanOuts", "Read the progress of a run's fan-outs").Gives<FanOutList>();
    }

    private sealed record Graph(IReadOnlyList<GraphNode> Nodes);

    private sealed record FanOutList(IReadOnlyList<FanOutDetails> Items);
}
