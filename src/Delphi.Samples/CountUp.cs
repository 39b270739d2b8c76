using System.ComponentModel.DataAnnotations;

namespace Delphi.Samples;

public sealed record Count([Range(0, int.MaxValue)] int Steps);

/// <summary>Adds one in each of as many steps as it is asked for.</summary>
public sealed class CountUp : AsyncWorkflow<Count, int>
{
    protected override async Task<int> RunAsync(Count count, WorkflowContext flow)
    {
        var total = 0;
        while (total < count.Steps)
        {
            total = await flow.StepAsync("add_one", () => total + 1);
        }

        return total;
    }

    protected override void Configure(WorkflowOptions<Count, int> workflow) => workflow.Durability(Durability.Committed);
}
