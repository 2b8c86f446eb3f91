plugins += []
