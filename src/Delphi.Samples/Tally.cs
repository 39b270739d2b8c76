using System.Text.Json;

namespace Delphi.Samples;

/// <summary>Keeps a total, to which the request <c>add</c> adds, until the signal <c>close</c> ends it with that total.</summary>
public sealed class Tally : AsyncWorkflow<JsonElement, long>
{
    public static readonly Request<Counter, long> Add = new("add");
    public static readonly Signal<JsonElement> Close = new("close");
    public static readonly State<long> Total = new("total");

    protected override Task<long> RunAsync(JsonElement input, WorkflowContext flow) => flow.LoopAsync("tally", 0L, async total =>
    {
        flow.Set(Total, total);
        if (!(await flow.WaitForFirstAsync(Add, Close)).Is(Add, out var add))
        {
            return flow.Break(total);
        }

        if (add.Data.N < 0 || add.Data.N > long.MaxValue - total)
        {
            add.Refuse(add.Data.N < 0 ? "n cannot be negative." : "The total would be too large.");
            return total;
        }

        add.Reply(total + add.Data.N);
        return total + add.Data.N;
    });

    protected override void Configure(WorkflowOptions<JsonElement, long> workflow) => workflow.Durability(Durability.Committed);
}
