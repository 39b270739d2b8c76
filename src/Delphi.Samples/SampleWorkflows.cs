using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Delphi.Samples;

public static class SampleWorkflows
{
    public static DelphiBuilder AddSampleWorkflows(this DelphiBuilder delphi)
    {
        delphi.Services.TryAddSingleton<MockPayments>();
        delphi.Services.TryAddSingleton<MockBlog>();
        delphi.Services.AddKeyedSingleton<IChatClient, ScriptedModel>(ScriptedModel.Key);
        delphi.Services.AddSkill<Topic, string>("look_up", "Finds facts about a subject.", ScriptedModel.LookUpAsync);
        return delphi
            .AddWorkflow<Echo>()
            .AddWorkflow<Chain3>()
            .AddWorkflow<Reminder>()
            .AddWorkflow<AwaitReply>()
            .AddWorkflow<OrderWorkflow>()
            .AddWorkflow<DailyReport>()
            .AddWorkflow<ArticleWorkflow>()
            .AddWorkflow<Checksum>()
            .AddWorkflow<Tally>()
            .AddWorkflow<CountUp>()
            .AddWorkflow<FanChildren>();
    }
}
