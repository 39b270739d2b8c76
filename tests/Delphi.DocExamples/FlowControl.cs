namespace Delphi.DocExamples;

public static class FlowControl
{
    public static void Wire(Node<Order> order, IStock stock)
    {
        #region flow-control-steps
        var provider = new SharedLimit("stripe", limit: 20);

        // Five at a time, across all of this workflow's runs.
        order.Do("reserve", o => stock.ReserveAsync(o.Id), step => step.Concurrency(5));

        // One at a time for each customer, and twenty among all the steps that name the provider.
        order.Then<ChargeCard, Charge>(step => step.Concurrency(1, key: (Order o) => o.Email).Concurrency(provider));
        #endregion
    }

    public static async Task RunAsync(Order order, WorkflowContext flow, IStock stock)
    {
        #region flow-control-method
        await flow.StepAsync("reserve", () => stock.ReserveAsync(order.Id), step => step.Concurrency(1, key: order.Email));
        #endregion
    }

    public static void Configure(WorkflowOptions<Order, Charge> workflow)
    {
        #region flow-control-runs
        workflow.Concurrency(limit: 1, key: order => order.Email);
        #endregion

        #region flow-control-throttle
        workflow.Throttle(limit: 10, period: TimeSpan.FromMinutes(1), key: order => order.Email);
        #endregion

        #region flow-control-debounce
        workflow.Debounce(quiet: TimeSpan.FromSeconds(30), key: order => order.Id, longestWait: TimeSpan.FromMinutes(5));
        #endregion

        #region flow-control-singleton
        workflow.Singleton(WhileRunning.CancelOlder, key: order => order.Id);
        #endregion
    }
}
