namespace Delphi.DocExamples.Reference;

public static class Http
{
    #region http-problem-details
    public static void MapOrders(WebApplication app)
    {
        app.UseDelphiProblemDetails();
        app.MapPost("/orders", async (Order order, IWorkflowClient<Checkout> checkout) => (await checkout.StartAsync(order)).Id);
    }
    #endregion
}
