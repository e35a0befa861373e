from custody.models.portfolios import Holding, Portfolio

__all__ = ["Holding", "Portfolio"]
