using Delphi.Testing;
using Microsoft.Extensions.Configuration;

namespace Delphi.DocExamples.WritingWorkflows;

#region versions-two
public sealed class CheckoutV2 : Workflow<Order, Charge>
{
    protected override Node<Charge> Define(Node<Order> order) => order.Then<TakePayment, Charge>();

    protected override void Configure(WorkflowOptions<Order, Charge> workflow) => workflow.Name("checkout").Version(2);
}
#endregion

public static class Versions
{
    public static async Task<int> CheckAsync(string[] args)
    {
        #region versions-replay
        var builder = Host.CreateApplicationBuilder(args);
        builder.Services.AddDelphi(builder.Configuration.GetConnectionString("CopyOfProduction")!).ClientOnly().AddWorkflow<SupportAgent>();
        using var host = builder.Build();

        ReplayReport report = await host.Services.GetRequiredService<DelphiClient>().CheckReplayAsync();
        Console.WriteLine(report);
        return report.Problems.Count == 0 ? 0 : 1;
        #endregion
    }
}

#region versions-patch
public sealed class FulfilChecked(IMail mail) : AsyncWorkflow<Order, Charge>
{
    protected override async Task<Charge> RunAsync(Order order, WorkflowContext flow)
    {
        if (flow.Patched("warn_first"))
        {
            await flow.StepAsync("warn", () => mail.SendAsync(order.Email, "We will charge you tomorrow"));
            await flow.SleepAsync(TimeSpan.FromDays(1));
        }

        return await flow.Step<ChargeCard>().RunAsync(order);
    }
}
#endregion
